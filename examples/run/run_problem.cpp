#include "run/run_problem.hpp"

#include <iostream>

#include "run/output/output_folder.hpp"
#include "run/output/progress.hpp"
#include "run/output/summary.hpp"
#include "run/settings/options.hpp"
#include "run/system/machine.hpp"
#include "run/system/ranks.hpp"

namespace run {
namespace {

class Run {
 public:
  explicit Run(const Request& request)
      : settings_(request.settings),
        talks_(ranks::leads() && !settings_.flag("quiet")),
        simulation_(request) {
    if (!settings_.flag("no-output")) folder_.emplace(request);
    if (settings_.has("summary") && ranks::leads()) require_writable(settings_.text("summary"));
    say(message(request.problem->name, ": ", to_text(settings_.numbers("cells")), " ",
                geometry_names.at(static_cast<std::size_t>(request.setup.geometry)), " cells, ",
                request.order() > 2 ? "fifth order, " : "", settings_.text("stepper"), ", ",
                request.scheme.reconstruction, ", ", request.scheme.riemann, ", ",
                request.scheme.emf, "; ranks x threads = ", ranks::count(), " x ",
                uct::thread_count(), '\n'));
    say(message("Boundaries: ", boundaries_text(request.setup.boundaries, settings_.dimensions()),
                '\n'));
    if (request.restart.empty()) simulation_.add_to_history(simulation_.measure());
    if (folder_) folder_->write_history(simulation_.record().history);
    if (request.restart.empty() && settings_.has("snapshot-every")) save();
  }

  int to_end() {
    int signal = 0;
    if (const auto cause =
            cause_of_failure([&] { signal = advance(); }, simulation_.record(), settings_))
      give_up(*cause);
    finish(signal == 0 ? "finished" : "interrupted");
    if (signal != 0 && saved_ && ranks::leads())
      std::cerr << "Interrupted. Go on with: uct-run --restart " << saved_->snapshot.string()
                << '\n';
    return signal == 0 ? 0 : 128 + signal;
  }

 private:
  /// Returns the signal that stopped it, if any.
  int advance() {
    Progress progress(simulation_.record(), settings_, talks_);
    while (!simulation_.finished()) {
      if (const int signal = caught_signal()) return signal;
      const double before = simulation_.record().time;
      simulation_.step();
      const double after = simulation_.record().time;
      if (passes_multiple(settings_["history-every"], before, after) ||
          after == settings_["t-end"]) {
        simulation_.add_to_history(simulation_.measure());
        if (folder_) folder_->write_history(simulation_.record().history);
      }
      if (settings_.has("snapshot-every") &&
          passes_multiple(settings_["snapshot-every"], before, after))
        save();
      progress.update(simulation_.zone_cycles_per_second());
    }
    return 0;
  }

  void save() {
    if (!folder_ || saved_step_ == simulation_.record().steps) return;
    saved_ = folder_->save(simulation_);
    saved_step_ = simulation_.record().steps;
  }

  void finish(const std::string& status) {
    save();
    const Summary summary = summarise(simulation_, simulation_.measure(), status);
    if (!ranks::leads()) return;
    if (folder_) write_text(folder_->path() / "summary.json", summary.json);
    if (settings_.has("summary")) write_text(settings_.text("summary"), summary.json);
    say(summary.text);
    if (saved_) {
      say(message("Snapshot: ", saved_->snapshot.string(), "\nPicture:  ", saved_->picture.string(),
                  "  (", settings_.text("picture"), " from ", saved_->colour_range[0], " to ",
                  saved_->colour_range[1], ")\n"));
    }
  }

  [[noreturn]] void give_up(const std::string& cause) {
    finish("failed");
    throw std::runtime_error(message(
        cause, ". The last good state ",
        saved_ ? "is in " + saved_->snapshot.string() : "was not saved, because of --no-output"));
  }

  void say(const std::string& text) const {
    if (talks_) std::cout << text << std::flush;
  }

  Settings settings_;
  bool talks_;
  Simulation simulation_;
  std::optional<OutputFolder> folder_;
  std::optional<OutputFolder::Saved> saved_;
  std::int64_t saved_step_ = -1;
};

}  // namespace

int run_problem(const Request& request) {
  const Settings& s = request.settings;
  use_threads(s.has("threads") ? std::optional(static_cast<int>(s["threads"])) : std::nullopt);
  catch_signals();
  return Run(request).to_end();
}

}  // namespace run
