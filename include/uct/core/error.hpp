// Checks on arguments. A refusal is a std::invalid_argument that names the cause.
#pragma once

#include <sstream>
#include <stdexcept>
#include <string>

namespace uct::detail {

template <class... Parts>
std::string message(const Parts&... parts) {
  std::ostringstream text;
  (text << ... << parts);  // NOLINT(*-array-to-pointer-decay): string literals
  return text.str();
}

template <class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void refuse(Parts... cause) {
  throw std::invalid_argument(message(cause...));
}

/// Builds its message only on failure, so a passing check allocates nothing.
template <class... Parts>
void require(bool condition, const Parts&... cause) {
  if (!condition) refuse(cause...);
}

}  // namespace uct::detail
