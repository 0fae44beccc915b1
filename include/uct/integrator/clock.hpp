// The released path of uct::Clock.
#pragma once

#include <uct/step/options.hpp>
