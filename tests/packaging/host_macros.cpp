// The headers must compile after the calling code's macros, and leave them as they were.
#include <complex.h>  // NOLINT(modernize-deprecated-headers): it defines I

// Idefix's.
#define I0 10
#define I1 11
#define I2 12
#define I3 13

#include <uct/device/stage.hpp>
#include <uct/uct.hpp>

static_assert(I0 + I1 + I2 + I3 == 46);
#if defined(__GLIBC__) && !defined(I)
#error "I is no longer defined"
#endif

int main() {
  return uct::CTIntegrator<uct::IdealGas, uct::Linear<>, uct::Hlld, uct::UctHlld>::required_ghosts;
}
