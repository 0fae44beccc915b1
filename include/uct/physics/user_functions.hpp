#pragma once

#include <uct/step/options.hpp>

namespace uct::detail {

/// `Options::source` and `Options::max_dt`, as the last term of a step.
template <Precision Real>
class UserFunctions final : public Physics<Real> {
 public:
  explicit UserFunctions(const Options<Real>& options) : options_(options) {
    this->needs = {.source = bool(options.source), .fluxes = false, .predicts = !options.source};
  }

  void limit_step(const Blocks<Real>& states, double time, StepLimit& limit) override {
    for (std::size_t n = 0; options_.max_dt && n < states.size(); ++n)
      limit.shorten(options_.max_dt(states[n], time), "max_dt");
  }

  void add_source(const Stage<Real>& stage) override {
    if (options_.source) options_.source(stage);
  }

 private:
  const Options<Real>& options_;
};

/// Appends `Options::physics`, and then those two.
template <Precision Real>
void add_user_terms(const Options<Real>& options,
                    std::vector<std::shared_ptr<Physics<Real>>>& terms) {
  for (const auto& term : options.physics) terms.push_back(term);
  if (options.source || options.max_dt)
    terms.push_back(std::make_shared<UserFunctions<Real>>(options));
}

}  // namespace uct::detail
