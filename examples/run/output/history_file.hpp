#pragma once

#include "problems/problem.hpp"
#include "run/system/files.hpp"

namespace run {

/// The rows from number `first` on, as CSV. The names of the columns come before row 0.
std::string history_text(const History& history, std::size_t first = 0);
/// Appends those rows to a file that has the earlier ones. From row 0, it replaces the file.
void write_history_rows(const Path& file, const History& history, std::size_t first);

}  // namespace run
