// The released path of uct::Stepper.
#pragma once

#include <uct/step/steppers.hpp>
