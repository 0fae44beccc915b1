#include "run/settings/config.hpp"

#include <toml++/toml.h>

#include "run/settings/options.hpp"
#include "run/system/files.hpp"

namespace run {
namespace {

std::string scalar_text(const toml::node& node, const std::string& where) {
  if (node.is_string()) return node.value_or(std::string());
  if (node.is_boolean()) return to_text(node.value_or(false));
  if (node.is_integer()) return std::to_string(node.value_or(std::int64_t{}));
  require(node.is_floating_point(), where,
          " must be a number, a string, true, false or a list of numbers");
  return to_text(node.value_or(0.0));
}

}  // namespace

Texts read_config(const std::string& path) {
  toml::table table;
  try {
    table = toml::parse(read_text(path), path);
  } catch (const toml::parse_error& error) {
    require(false, path, ", line ", error.source().begin.line, ": ", error.description(),
            " (TOML is UTF-8, with names in \"quotes\" and lists in [brackets])");
  }
  Texts texts;
  for (const auto& [key, node] : table) {
    const std::string name = normalised(std::string(key.str()));
    const std::string where = message(path, ", line ", node.source().begin.line, ": ", key.str());
    require(!node.is_table(), where, " is a section, but keys belong at the top level");
    require(!texts.contains(name), where, " is set twice");
    std::string& text = texts[name];
    if (const toml::array* list = node.as_array()) {
      for (const toml::node& each : *list)
        text += (text.empty() ? "" : ",") + scalar_text(each, where);
    } else {
      text = scalar_text(node, where);
    }
  }
  return texts;
}

}  // namespace run
