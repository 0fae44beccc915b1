#pragma once

#include <sstream>
#include <stdexcept>
#include <string>

namespace run {

template <class... Parts>
std::string message(const Parts&... parts) {
  return (std::ostringstream() << ... << parts).str();
}

/// Refuses the user's input, with the cause.
template <class... Parts>
void require(bool condition, const Parts&... cause) {
  if (!condition) throw std::invalid_argument(message(cause...));
}

}  // namespace run
