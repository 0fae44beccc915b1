#include "run/system/files.hpp"

#include <fcntl.h>
#include <iconv.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <sstream>
#include <system_error>

namespace run {
namespace {

[[noreturn]] void fail(const std::string& verb, const Path& path) {
  throw std::system_error(errno, std::generic_category(), "cannot " + verb + " " + path.string());
}

std::string from_utf16(std::string bytes, const Path& path) {
  std::string text(2 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t unread = bytes.size();
  std::size_t room = text.size();
  iconv_t converter = iconv_open("UTF-8", "UTF-16");
  iconv(converter, &in, &unread, &out, &room);
  iconv_close(converter);
  if (unread != 0)
    throw std::invalid_argument(path.string() + " starts as UTF-16 but is not; save it as UTF-8");
  text.resize(text.size() - room);
  return text;
}

Path partial(Path path) { return path += ".partial"; }

void write_file(const Path& path, const std::string& text, const Path& shown) {
  std::ofstream out(path, std::ios::binary);
  out << text;
  out.close();
  if (!out) fail("write", shown);
}

/// A pipe or a device, such as /dev/stdout, must not be replaced by a file.
bool is_special(const Path& path) {
  return std::filesystem::is_other(path) || std::filesystem::is_symlink(path);
}

}  // namespace

std::string read_text(const Path& path) {
  std::ifstream in(path, std::ios::binary);
  if (!in) fail("read", path);
  if (std::filesystem::is_directory(path))
    throw std::invalid_argument(path.string() + " is a folder, not a file");
  std::ostringstream bytes;
  bytes << in.rdbuf();
  std::string text = bytes.str();
  if (text.starts_with("\xff\xfe") || text.starts_with("\xfe\xff")) text = from_utf16(text, path);
  if (text.find('\0') != std::string::npos)
    throw std::invalid_argument(path.string() + " is not UTF-8 text");
  if (text.find('\n') == std::string::npos) std::ranges::replace(text, '\r', '\n');
  return text.substr(text.starts_with("\xef\xbb\xbf") ? 3 : 0);
}

void write_atomically(const Path& path, const std::function<void(const Path&)>& write) {
  const Path draft = partial(path);
  try {
    write(draft);
    const int file = open(draft.c_str(), O_RDONLY);
    // Some file systems cannot be asked to sync.
    const bool on_disk = file >= 0 && (fsync(file) == 0 || errno == EINVAL || errno == ENOTSUP);
    if (file >= 0) close(file);
    if (!on_disk) fail("write", path);
    std::filesystem::rename(draft, path);
  } catch (...) {
    std::error_code ignored;
    std::filesystem::remove(draft, ignored);
    throw;
  }
}

void write_text(const Path& path, const std::string& text) {
  if (is_special(path)) {
    write_file(path, text, path);
  } else {
    write_atomically(path, [&](const Path& draft) { write_file(draft, text, path); });
  }
}

void require_writable(const Path& path) {
  if (std::filesystem::is_directory(path))
    throw std::invalid_argument("cannot write " + path.string() + ": it is a folder");
  if (is_special(path)) return;
  write_file(partial(path), "?", path);
  std::filesystem::remove(partial(path));
}

}  // namespace run
