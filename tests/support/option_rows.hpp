// One row for each member of `Options`: how to set it, and how to see that it has acted.
#pragma once

#include "support/ways_in.hpp"

namespace test {

/// One step of a small 3D flow, which is periodic unless the options say otherwise.
struct OptionTrial {
  /// Three scalars sum to the density. The fourth is a dye that fills the top layer in z.
  static constexpr int dye = 3;
  static Grid domain() { return {{8, 6, 8}, {-0.5, 0, 0}, {0.5, 1, 1}}; }

  explicit OptionTrial(Way way, const Grid& block = domain());
  /// Keeps any error in `error`.
  void take_step();

  Run<double> run;
  Fields<double> start, state;
  Fluxes<double> fluxes;
  Clock clock;
  Listener listener, other_listener;
  std::string error;
};

enum class Answer {
  acts,
  warns,
  refuses,
  /// It turns off a repair that stages never make by themselves.
  needless,
};

struct OptionRow {
  std::string name;
  std::function<const void*(const Options<double>&)> member;
  std::function<void(OptionTrial&)> set;
  std::function<bool(const OptionTrial& with, const OptionTrial& without)> has_acted;
  Answer in_stages = Answer::acts;
  Answer in_shearing_box = Answer::acts;
  /// For both trials, if the option needs a special flow.
  std::function<void(OptionTrial&)> prepare = [](OptionTrial& /*trial*/) {};
};

std::vector<OptionRow> option_rows();

}  // namespace test
