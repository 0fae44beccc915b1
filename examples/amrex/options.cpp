#include "options.hpp"

#include "criteria.hpp"
#include "inputs.hpp"
#include "problems.hpp"
#include "run/settings/options.hpp"

namespace run::adaptive {
namespace {

/// As in AMReX's own codes, −1 or 0 means never.
constexpr Range interval{-1, 1e9};

Option list_of(Option::Kind kind, const std::string& name, std::optional<double> preset,
               Range range, const std::string& help) {
  return {name, help, kind, preset ? std::optional<Value>(Numbers{*preset}) : std::nullopt, range};
}

IdleCase one_level() {
  return {"amr.max_level is 0", [](const Context& c) { return c.settings["amr.max-level"] == 0; }};
}

IdleCase replaced(const std::string& ending) {
  return {message("amr.plot_", ending, " and amr.check_", ending, " replace it"),
          [=](const Context& c) {
            return c.settings.has("amr.plot-" + ending) && c.settings.has("amr.check-" + ending);
          }};
}

void add_help(std::string& text, const std::string& title, const std::vector<Option>& options) {
  text += '\n' + title + ":\n";
  for (const Option& option : options)
    text += help_entry(input_name(option.name), with_input_names(description_of(option)));
}

}  // namespace

std::vector<Option> start_options() {
  return {{"problem", "The problem [orszag-tang]", Option::Kind::text},
          {"restart", "A checkpoint to go on from, with its settings", Option::Kind::path}};
}

std::vector<Option> driver_options(const Problem& problem) {
  std::vector<Option> options = options_of(problem);
  std::erase_if(options, [](const Option& option) {
    const bool is_output = std::ranges::count(output_options(), option.name, &Option::name) > 0;
    return option.name == "cells" ||
           (is_output && option.name != "history-every" && option.name != "quiet");
  });
  std::ranges::find(options, "steps", &Option::name)->range.low = interval.low;
  return options;
}

std::vector<Option> mesh_options() {
  constexpr Option::Kind integers = Option::Kind::integers;
  constexpr Option::Kind numbers = Option::Kind::numbers;
  std::vector<Option> options{
      list_of(integers, "amr.n-cell", {}, {1, 1e9}, "Cells of level 0 along each axis"),
      integer("amr.max-level", 2, {0, 20}, "The finest level allowed"),
      number("amr.grid-eff", 0.7, {0, 1}, "Least share of tagged cells in a box")
          .idle_if(one_level()),
      integer("amr.n-proper", 1, {1, 1024}, "Least cells of a level round the next finer one")
          .idle_if(one_level()),
      list_of(integers, "amr.ref-ratio", {}, {}, "It must be 2"),
      list_of(integers, "amr.ref-ratio-vect", {}, {}, "It must be 2"),
      flag("amr.check-input", {}, "It must be true"),
      integer("amr.verbose", {}, not_negative, "How much AMReX says of the mesh"),
      list_of(numbers, "geometry.prob-lo", {}, {}, "The low corner of the box [the problem's]"),
      list_of(numbers, "geometry.prob-hi", {}, {}, "The high corner [the problem's]"),
      list_of(integers, "geometry.is-periodic", {}, {0, 1}, "1 along each periodic axis"),
      integer("geometry.coord-sys", {}, {}, "It must be 0, for Cartesian")};
  for (Option option :
       {list_of(integers, "amr.blocking-factor", 8, {1, 1e9},
                "Boxes are multiples of this, on each level"),
        list_of(integers, "amr.max-grid-size", 32, {1, 1e9}, "Longest side of a box, likewise"),
        list_of(integers, "amr.n-error-buf", 2, {0, 1024}, "Cells added round each tagged one")
            .idle_if(one_level()),
        flag("amr.refine-grid-layout", false, "Cut boxes until each rank has one")}) {
    options.push_back(option);
    const std::string name = option.name;
    for (int axis = 0; axis < dimensions; ++axis) {
      option.name = name + '-' + "xyz"[axis];
      option.help = message("The same along ", "xyz"[axis]);
      option.preset.reset();
      options.push_back(option);
    }
  }
  return options;
}

std::vector<Option> regrid_options() {
  return {integer("regrid-every", 4, interval, "Steps between changes of the mesh; 0 for never")
              .idle_if(one_level()),
          number("threshold", {}, {}, "Of the problem's own criterion [the problem's]")
              .idle_if(one_level()),
          Option{"amr.refinement-indicators", "Names of your own criteria, which replace that one",
                 Option::Kind::text}
              .idle_if(one_level())};
}

std::vector<Option> file_options() {
  const IdleCase no_output{"output is none",
                           [](const Context& c) { return c.settings.text("output") == "none"; }};
  std::vector<Option> options{
      {"output", "Folder for results, or none [out/PROBLEM-amr]", Option::Kind::path},
      number("max-wall-seconds", {}, positive, "Save a checkpoint and stop after this long")};
  for (const Option& option :
       {integer("save-every", {}, interval, "Steps between plotfiles and checkpoints")
            .idle_if(replaced("int")),
        number("snapshot-every", {}, positive, "Time between plotfiles and checkpoints")
            .idle_if(replaced("per")),
        integer("amr.plot-int", {}, interval, "Steps between plotfiles"),
        number("amr.plot-per", {}, {interval.low}, "Time between plotfiles"),
        integer("amr.check-int", {}, interval, "Steps between checkpoints"),
        number("amr.check-per", {}, {interval.low}, "Time between checkpoints"),
        Option{"amr.plot-file", "What their names start with [OUTPUT/plt]", Option::Kind::path},
        Option{"amr.check-file", "The same for checkpoints [OUTPUT/chk]", Option::Kind::path}})
    options.push_back(option.idle_if(no_output));
  return options;
}

std::string help_of(const Problem* problem) {
  const std::string program = message("  uct-amrex-", dimensions, "d ");
  std::string text = message("Constrained-transport MHD on an adaptive mesh.\n\n", program,
                             "[INPUTS_FILE] [name=value ...]\n", program, "--help [PROBLEM]\n");
  if (problem == nullptr) {
    text += "\nProblems:\n";
    for (const Problem& each : adaptive_problems()) text += help_entry(each.name, each.description);
  }
  add_help(text, "Start", start_options());
  add_help(text, problem == nullptr ? "Scheme" : problem->name + ", and its scheme",
           driver_options(problem == nullptr ? Problem{} : *problem));
  add_help(text, "Mesh", mesh_options());
  add_help(text, "Refinement", regrid_options());
  add_help(text, "Each of the indicators", indicator_options("NAME"));
  add_help(text, "Output", file_options());
  return text;
}

}  // namespace run::adaptive
