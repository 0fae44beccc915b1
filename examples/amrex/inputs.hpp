// AMReX's table of inputs, read as the driver's options. An option keeps the driver's name, such as
// t-end, and its input is spelt t_end.
#pragma once

#include <set>

#include "run/settings/command_line.hpp"

namespace run::adaptive {

/// The name of the input that sets an option.
std::string input_name(const std::string& option);
/// A message of the driver, with inputs in place of the options that it names.
std::string with_input_names(const std::string& text);

class Inputs {
 public:
  /// Those of the inputs file and the command line. AMReX must have started.
  Inputs();

  /// The checked values of those of the `options` that are given.
  Texts read(const std::vector<Option>& options);
  /// How each of those was spelt.
  [[nodiscard]] const Texts& spellings() const { return spellings_; }
  /// Lets the inputs of other indicators pass. The argument has the options of one with no name.
  void warn_of_unlisted(const std::vector<Option>& of_any_indicator) const;
  /// Refuses any input that neither `read` nor AMReX has used.
  void require_all_used(const std::string& problem) const;

 private:
  std::set<std::string> given_, known_;
  Texts spellings_;
};

/// Hands a setting to AMReX, in place of any input of that name.
void give_to_amrex(const std::string& option, const Value& value);

}  // namespace run::adaptive
