#pragma once

#include <concepts>
#include <type_traits>
#include <uct/core/containers.hpp>

namespace uct::detail {

template <class Signature>
class FunctionRef;

/// A callable that someone else owns, like C++26's std::function_ref. It never allocates, and a
/// function that takes one is compiled once.
template <class Result, class... Arguments>
class FunctionRef<Result(Arguments...)> {
 public:
  FunctionRef() = default;
  template <class Callable>
    requires std::is_invocable_r_v<Result, const Callable&, Arguments...>
  FunctionRef(const Callable& callable)
      : callable_(&callable), call_([](const void* erased, Arguments... arguments) -> Result {
          return (*static_cast<const Callable*>(erased))(arguments...);
        }) {}

  explicit operator bool() const { return call_ != nullptr; }
  Result operator()(Arguments... arguments) const { return call_(callable_, arguments...); }

 private:
  const void* callable_ = nullptr;
  Result (*call_)(const void*, Arguments...) = nullptr;
};

/// One that shares the ownership of a copy. It compiles faster than a std::function.
template <class Signature>
class SharedFunction : public FunctionRef<Signature> {
 public:
  SharedFunction() = default;
  template <class Callable>
  SharedFunction(const Callable& callable) : owner_(own(new Callable(callable))) {
    FunctionRef<Signature>::operator=(*static_cast<const Callable*>(owner_.get()));
  }

 private:
  std::shared_ptr<void> owner_;
};

}  // namespace uct::detail
