#include "run/output/history_file.hpp"

#include <fstream>

#include "run/settings/options.hpp"

namespace run {
namespace {

std::string csv_line(const auto& values) {
  std::string line;
  for (const auto& value : values) line += (line.empty() ? "" : ",") + to_text(value);
  return line + '\n';
}

}  // namespace

std::string history_text(const History& history, std::size_t first) {
  std::string lines = first == 0 ? csv_line(history.columns) : "";
  for (std::size_t n = first; n < history.rows.size(); ++n) lines += csv_line(history.rows[n]);
  return lines;
}

void write_history_rows(const Path& file, const History& history, std::size_t first) {
  const std::string lines = history_text(history, first);
  if (first == 0) {
    write_text(file, lines);
  } else if (!(std::ofstream(file, std::ios::app) << lines << std::flush)) {
    throw std::system_error(errno, std::generic_category(), "cannot write " + file.string());
  }
}

}  // namespace run
