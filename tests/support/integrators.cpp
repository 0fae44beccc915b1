// Compiled once, optimised, and with its bounds checks on.
#include <uct/uct.hpp>

template class uct::Integrator<double>;
template class uct::ShearingBox<double>;
template class uct::OrbitalAdvection<double>;
