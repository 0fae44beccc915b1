#include "output.hpp"

#include "run/output/history_file.hpp"
#include "run/system/ranks.hpp"

namespace run::adaptive {

Output::Output(const Plan& plan, const Hierarchy& mesh)
    : own_(plan.own),
      mesh_(mesh),
      folder_(own_.text("output")),
      is_on_(folder_ != "none"),
      plotfiles_(series("amr.plot", "plt", &Hierarchy::write_plotfile)),
      checkpoints_(series("amr.check", "chk", &Hierarchy::write_checkpoint)) {
  if (!is_on_) return;
  for (const Path& file :
       {folder_ / "history.csv", Path(plotfiles_.prefix + "0"), Path(checkpoints_.prefix + "0")}) {
    if (!ranks::leads()) break;
    std::error_code error;
    if (file.has_parent_path()) std::filesystem::create_directories(file.parent_path(), error);
    require(!error, "cannot make the output folder ", file.parent_path().string(), ": ",
            error.message());
    require_writable(file);
  }
  if (ranks::leads()) keep_other_history();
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

void Output::save() {
  write(checkpoints_);
  write(plotfiles_);
}

void Output::write(Series& series) {
  const std::string path =
      message(series.prefix, std::setfill('0'), std::setw(6), mesh_.record().steps);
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
  if (!std::filesystem::is_regular_file(file) ||
      history_text(mesh_.record().history).starts_with(read_text(file)))
    return;
  int number = 1;
  const auto kept = [&] { return message(file.string(), ".old.", number); };
  while (std::filesystem::exists(kept())) ++number;
  std::filesystem::rename(file, kept());
}

}  // namespace run::adaptive
