#include "output.hpp"

#include "run/output/history_file.hpp"
#include "run/system/ranks.hpp"

namespace run::adaptive {
namespace {

constexpr int step_digits = 6;

/// As AMReX does with a folder that it replaces.
void set_aside(const Path& path) {
  int number = 1;
  const auto kept = [&] { return message(path.string(), ".old.", number); };
  while (std::filesystem::exists(kept())) ++number;
  std::filesystem::rename(path, kept());
}

/// Those of a series that are of the step `first` or later.
void set_aside_from(const Path& prefix, std::int64_t first) {
  const std::string start = prefix.filename().string();
  const Path folder = prefix.has_parent_path() ? prefix.parent_path() : ".";
  for (const Path& path : std::vector<Path>(std::filesystem::directory_iterator(folder), {})) {
    const std::string name = path.filename().string();
    if (name.starts_with(start) && name.size() >= start.size() + step_digits &&
        name.find_first_not_of("0123456789", start.size()) == std::string::npos &&
        std::strtoll(&name[start.size()], nullptr, 10) >= first)
      set_aside(path);
  }
}

}  // namespace

Output::Output(const Plan& plan, const Hierarchy& mesh)
    : own_(plan.own),
      mesh_(mesh),
      folder_(own_.text("output")),
      is_on_(folder_ != "none"),
      plotfiles_(series("amr.plot", "plt", &Hierarchy::write_plotfile)),
      checkpoints_(series("amr.check", "chk", &Hierarchy::write_checkpoint)) {
  if (!is_on_) return;
  require(
      Path(plotfiles_.prefix).lexically_normal() != Path(checkpoints_.prefix).lexically_normal(),
      "amr.plot_file and amr.check_file must differ");
  for (const Path& file :
       {folder_ / "history.csv", Path(plotfiles_.prefix + "0"), Path(checkpoints_.prefix + "0")}) {
    if (!ranks::leads()) break;
    std::error_code error;
    if (file.has_parent_path()) std::filesystem::create_directories(file.parent_path(), error);
    require(!error, "cannot make the output folder ", file.parent_path().string(), ": ",
            error.message());
    require_writable(file);
  }
  if (ranks::leads()) {
    keep_other_history();
    for (const Series* each : {&plotfiles_, &checkpoints_})
      set_aside_from(each->prefix, plan.restart ? mesh.record().steps + 1 : 0);
  }
  amrex::ParallelDescriptor::Barrier();
  write_history();
  for (Series* each : {&plotfiles_, &checkpoints_}) {
    if (!plan.restart && (each->steps > 0 || each->time > 0)) write(*each);
  }
}

Output::Series Output::series(const std::string& kind, const std::string& name,
                              void (Hierarchy::*writer)(const std::string&) const) const {
  return {own_.has(kind + "-file") ? own_.text(kind + "-file") : (folder_ / name).string(), writer,
          own_.value_or(kind + "-int", own_.value_or("save-every", 0)),
          own_.value_or(kind + "-per", own_.value_or("snapshot-every", 0))};
}

void Output::after_step(double before) {
  write_history();
  const MeshRecord& record = mesh_.record();
  for (Series* each : {&plotfiles_, &checkpoints_}) {
    if ((each->steps > 0 && record.steps % std::llround(each->steps) == 0) ||
        (each->time > 0 && passes_multiple(each->time, before, record.time)))
      write(*each);
  }
}

void Output::save(bool is_finished) {
  const auto is_wanted = [](const Series& series) { return series.steps >= 0 || series.time > 0; };
  if (!is_finished || is_wanted(checkpoints_)) write(checkpoints_);
  if (is_wanted(plotfiles_)) write(plotfiles_);
}

void Output::write(Series& series) {
  const std::string path =
      message(series.prefix, std::setfill('0'), std::setw(step_digits), mesh_.record().steps);
  if (!is_on_ || path == series.last) return;
  (mesh_.*series.write)(path);
  series.last = path;
}

void Output::write_history() {
  const History& history = mesh_.record().history;
  if (!is_on_ || !ranks::leads() || history_rows_ == history.rows.size()) return;
  write_history_rows(folder_ / "history.csv", history, history_rows_);
  history_rows_ = history.rows.size();
}

void Output::keep_other_history() const {
  const Path file = folder_ / "history.csv";
  if (std::filesystem::is_regular_file(file) &&
      !history_text(mesh_.record().history).starts_with(read_text(file)))
    set_aside(file);
}

}  // namespace run::adaptive
