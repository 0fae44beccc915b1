// How an option brings its term with it, so that only a program that sets it compiles that term.
#pragma once

#include <memory>
#include <uct/step/physics.hpp>

namespace uct::detail {

template <Precision Real>
class Run;

/// The type of such a member of `Options`. Its `Settings` convert to it.
template <class Settings, Precision Real>
struct TermMaker {
  using Make = std::shared_ptr<Physics<Real>> (*)(Run<Real>&);

  std::shared_ptr<const Settings> settings;
  Make make = nullptr;

  // If it were an aggregate, g++ 12 would warn that `Options` may leave it uninitialised.
  TermMaker() = default;
  TermMaker(std::shared_ptr<const Settings> given, Make for_cpu)
      : settings(std::move(given)), make(for_cpu) {}

  explicit operator bool() const { return settings != nullptr; }

  std::shared_ptr<Physics<Real>> on_cpu(Run<Real>& run, const char* name) const {
    require(make != nullptr, "for a CPU, options.", name,
            " must be set in a file that includes <uct/uct.hpp>, which a CUDA file cannot");
    return make(run);
  }
};

/// A file for a device need not compile the CPU's term. The header of that term declares a better
/// match than this.
struct NoCpuTerm {
  static constexpr std::nullptr_t make = nullptr;
};
NoCpuTerm cpu_term_for(const void*);

template <class Settings, Precision Real>
using CpuTermFor = decltype(cpu_term_for(std::declval<TermMaker<Settings, Real>*>()));

}  // namespace uct::detail
