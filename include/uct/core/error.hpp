// Checks on arguments. A refusal is a std::invalid_argument that names the cause.
#pragma once

#include <cmath>
#include <sstream>
#include <stdexcept>
#include <string>
#include <uct/core/number.hpp>

namespace uct::detail {

inline bool is_positive(double x) { return is_finite(x) && x > 0; }

template <class... Parts>
[[gnu::cold]] std::string message(const Parts&... parts) {
  std::ostringstream text;
  (text << ... << parts);
  return text.str();
}

/// By value, so that string literals of all lengths share one instance.
template <class... Parts>
// NOLINTNEXTLINE(performance-unnecessary-value-param)
[[noreturn, gnu::cold, gnu::noinline]] void refuse(Parts... cause) {
  throw std::invalid_argument(message(cause...));
}

/// Builds its message only on failure, so a passing check allocates nothing.
template <class... Parts>
void require(bool condition, const Parts&... cause) {
  if (!condition) refuse(cause...);
}

}  // namespace uct::detail
