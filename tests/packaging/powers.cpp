// The functions that a gas may call on batches.
#include <uct/core/batch.hpp>

template <uct::Number T>
T powers(T x) {
  return uct::pow(uct::exp(x), uct::log(x));
}

template uct::Batch<double> powers(uct::Batch<double>);
template uct::Batch<float> powers(uct::Batch<float>);
