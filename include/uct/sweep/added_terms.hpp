// The released path of uct::DiffusionStepping.
#pragma once

#include <uct/diffusion/coefficients.hpp>
