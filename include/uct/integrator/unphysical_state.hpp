// The public path of uct::UnphysicalState.
#pragma once

#include <uct/repair/faults.hpp>
