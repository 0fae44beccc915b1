// As integrators.cpp, for the tests that need single precision.
#include <uct/integrator/integrator.hpp>

template class uct::Integrator<float>;
