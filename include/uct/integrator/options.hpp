// The released path of uct::Options.
#pragma once

#include <uct/step/options.hpp>
