#pragma once

#include <uct/step/options.hpp>
#include <vector>

namespace uct {

/// Optically thin cooling of an ideal gas, for `Options::cooling`. The gas loses the energy
/// `scale` ρ² Λ(T) in each unit of volume and time, where T = `temperature_unit` p/ρ.
struct Cooling {
  std::vector<double> temperatures{};  ///< At least two values of T, positive and rising.
  /// The positive Λ at each. Between them Λ is a power law, and the last goes on beyond the table.
  std::vector<double> rates{};
  /// Gas cools no further than this, and colder gas is left alone. It may not lie below the table.
  /// The default is the first of the `temperatures`.
  std::optional<double> floor{};
  double temperature_unit = 1;  ///< The temperature of gas with p/ρ = 1, in the table's unit.
  double scale = 1;  ///< It turns ρ² Λ into the units of the run. Zero turns cooling off.

  /// Lets it be assigned to `Options::cooling`. Throws `std::invalid_argument` if it is not valid.
  template <Precision Real, class Cpu = detail::CpuTermFor<Cooling, Real>>
  operator detail::TermMaker<Cooling, Real>() const {
    require_sound();
    if (scale == 0) return {};
    return {std::make_shared<const Cooling>(*this), Cpu::make};
  }

 private:
  [[gnu::cold]] void require_sound() const {
    using detail::is_positive, detail::require;
    require(temperatures.size() == rates.size() && rates.size() > 1,
            "cooling needs two or more temperatures and as many rates, not ", temperatures.size(),
            " and ", rates.size());
    for (std::size_t n = 0; n < rates.size(); ++n) {
      require(is_positive(temperatures[n]) && is_positive(rates[n]), "entry ", n,
              " of the cooling table must be finite and positive, not ", temperatures[n], " and ",
              rates[n]);
      require(n == 0 || temperatures[n] > temperatures[n - 1],
              "the temperatures of the cooling table must rise, but entry ", n, " is ",
              temperatures[n]);
    }
    const double least = floor.value_or(temperatures[0]);
    require(is_finite(least) && least >= temperatures[0], "the floor of cooling is ", least,
            ", but its table starts at ", temperatures[0]);
    require(is_positive(temperature_unit),
            "the unit of temperature must be finite and positive, not ", temperature_unit);
    require(is_finite(scale) && scale >= 0,
            "the scale of cooling must be finite and not negative, not ", scale);
  }
};

}  // namespace uct
