#pragma once

#include <cmath>
#include <nlohmann/json.hpp>

#include "problems/settings.hpp"

namespace run {

using Json = nlohmann::ordered_json;

inline Json number_json(double value) {
  return value == std::floor(value) && std::abs(value) < 1e15
             ? Json(static_cast<std::int64_t>(value))
             : Json(value);
}

inline Json settings_json(const Settings& settings) {
  Json object = Json::object();
  for (const auto& [name, value] : settings.values) {
    Json& entry = object[name];
    if (const auto* list = std::get_if<Numbers>(&value)) {
      for (const double each : *list) entry.push_back(number_json(each));
    } else if (const auto* single = std::get_if<double>(&value)) {
      entry = number_json(*single);
    } else {
      std::visit([&](const auto& other) { entry = other; }, value);
    }
  }
  return object;
}

}  // namespace run
