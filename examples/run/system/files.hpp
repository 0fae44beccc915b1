#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace run {

using Path = std::filesystem::path;

/// A text file as UTF-8, whether it was saved so or as UTF-16, less any byte-order mark.
std::string read_text(const Path& path);

/// `write` fills a file beside `path`, which takes its place only once it is whole and on disk.
void write_atomically(const Path& path, const std::function<void(const Path&)>& write);
void write_text(const Path& path, const std::string& text);

/// Throws unless a file can be made at `path`.
void require_writable(const Path& path);

}  // namespace run
