#include "run/output/output_folder.hpp"

#include <iomanip>

#include "run/output/history_file.hpp"
#include "run/output/picture.hpp"
#include "run/output/snapshot.hpp"
#include "run/output/xdmf.hpp"
#include "run/settings/options.hpp"
#include "run/system/ranks.hpp"

namespace run {
namespace {

namespace fs = std::filesystem;

/// Whether a name is `prefix`, digits and `extension`.
bool is_numbered(const Path& file, const std::string& prefix, const std::string& extension) {
  const std::string stem = file.stem().string();
  return file.extension() == extension && stem.starts_with(prefix) && stem.size() > prefix.size() &&
         stem.find_first_not_of("0123456789", prefix.size()) == std::string::npos;
}

bool is_snapshot(const Path& file) { return is_numbered(file, "snapshot-", ".h5"); }

/// The files in a folder that uct-run wrote, in order.
std::vector<Path> results_in(const Path& folder) {
  std::vector<Path> results;
  if (!fs::is_directory(folder)) return results;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const Path& file = entry.path();
    const Path name = file.filename();
    if (is_snapshot(file) || is_numbered(file, "picture-", ".png") || name == "history.csv" ||
        name == "summary.json" || name == "series.xdmf") {
      results.push_back(file);
    }
  }
  std::ranges::sort(results);
  return results;
}

/// Whether `restart` is the last snapshot in the folder, so that going on loses nothing.
bool continues(const Path& folder, const Path& restart) {
  std::vector<Path> snapshots = results_in(folder);
  std::erase_if(snapshots, [](const Path& file) { return !is_snapshot(file); });
  return !restart.empty() && !snapshots.empty() && fs::equivalent(snapshots.back(), restart);
}

Path default_folder(const Request& request, bool overwrite) {
  const Path beside_snapshot =
      request.restart.empty() ? Path() : fs::absolute(request.restart).parent_path();
  if (continues(beside_snapshot, request.restart)) return fs::proximate(beside_snapshot);
  Path folder = Path("out") / request.problem->name;
  // Making the folder claims it, even against another run that starts at the same moment.
  for (int n = 2; !fs::create_directories(folder) && !overwrite; ++n) {
    folder = Path("out") / (request.problem->name + "-" + std::to_string(n));
  }
  return folder;
}

}  // namespace

OutputFolder::OutputFolder(const Request& request)
    : restart_(request.restart), overwrite_(request.settings.flag("overwrite")) {
  if (!ranks::leads()) return;
  try {
    path_ = request.settings.has("output") ? Path(request.settings.text("output"))
                                           : default_folder(request, overwrite_);
    fs::create_directories(path_);
  } catch (const fs::filesystem_error& error) {
    throw std::runtime_error("cannot make the output folder " + error.path1().string() + ": " +
                             error.code().message());
  }
  require(overwrite_ || results_in(path_).empty() || continues(path_, restart_), path_.string(),
          " holds earlier results; name another folder with --output, or add --overwrite");
  require_writable(path_ / "history.csv");
  std::uintmax_t replaced = 0;
  for (const Path& file : results_in(path_))
    replaced += overwrite_ && fs::is_regular_file(file) ? fs::file_size(file) : 0;
  require_room_for_snapshot(path_, request, replaced);
}

void OutputFolder::clear_if_asked() {
  // A run that restarts inside the folder keeps all that led up to its snapshot.
  const bool inside = !restart_.empty() && is_snapshot(restart_) &&
                      fs::equivalent(fs::absolute(restart_).parent_path(), path_);
  const auto step_of = [](const Path& file) {
    const std::string stem = file.stem().string();
    return stem.substr(stem.find('-') + 1);
  };
  for (const Path& file : results_in(path_)) {
    const bool numbered = file.extension() == ".h5" || file.extension() == ".png";
    if (inside && numbered && step_of(file) <= step_of(restart_)) {
      if (!is_snapshot(file)) continue;
      const SeriesEntry entry = read_series_entry(file);
      snapshots_[entry.time] = entry;
    } else if (overwrite_) {
      fs::remove(file);
    }
  }
}

void OutputFolder::write_history(const History& history) {
  if (!ranks::leads()) return;
  if (history_rows_ == 0) clear_if_asked();
  write_history_rows(path_ / "history.csv", history, history_rows_);
  history_rows_ = history.rows.size();
}

OutputFolder::Saved OutputFolder::save(const Simulation& simulation) {
  const std::string step = message(std::setfill('0'), std::setw(9), simulation.record().steps);
  Saved saved{path_ / ("snapshot-" + step + ".h5"), path_ / ("picture-" + step + ".png")};
  write_snapshot(saved.snapshot, simulation);
  saved.colour_range = write_picture(saved.picture, simulation);
  if (ranks::leads()) {
    const double time = simulation.record().time;
    snapshots_[time] = {saved.snapshot.filename().string(), time};
    write_text(path_ / "series.xdmf", xdmf_index(simulation.request().domain, snapshots_));
  }
  return saved;
}

}  // namespace run
