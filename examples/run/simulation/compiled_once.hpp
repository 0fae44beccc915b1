// The integrators that our programs share, from integrator.cpp.
#pragma once

#include <uct/integrator/integrator.hpp>

extern template class uct::Integrator<double>;
extern template class uct::Integrator<float>;
