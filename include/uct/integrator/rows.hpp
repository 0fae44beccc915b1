// The released path of uct::NativeLanes.
#pragma once

#include <uct/sweep/rows.hpp>
