#include "run/output/hdf5.hpp"
#include "run/output/snapshot.hpp"
#include "run/settings/settings_json.hpp"
#include "run/simulation/measure.hpp"

namespace run {
namespace {

std::int64_t version_of(hid_t file) { return hdf5::get_count(file, "format_version"); }

/// Calls `read(file)` on a snapshot that this release understands.
template <std::invocable<hid_t> Read>
auto with_snapshot(const Path& path, const Read& read) {
  const std::string name = path.string();
  require(std::filesystem::is_regular_file(path), "there is no snapshot file at ", name);
  try {
    require(hdf5::is_hdf5(path), name, " is not a snapshot: it is not an HDF5 file");
    const hdf5::Handle file = hdf5::open_file(path);
    require(hdf5::has_attribute(file, "format") && hdf5::get_text(file, "format") == "uct-snapshot",
            name, " is an HDF5 file, but not a snapshot of uct-run");
    const auto version = version_of(file);
    require(version >= 1 && version <= snapshot_format_version, name, " has format version ",
            version, ", but this uct-run reads versions up to ", snapshot_format_version,
            "; use a newer one");
    return read(file);
  } catch (const hdf5::Error& error) {
    throw std::invalid_argument(name + " is truncated, damaged or unreadable (" + error.what() +
                                ")");
  } catch (const Json::exception& error) {
    throw std::invalid_argument(name + " is damaged (" + error.what() + ")");
  }
}

History read_history(hid_t group, const Path& path) {
  History history;
  Json::parse(hdf5::get_text(group, "columns")).get_to(history.columns);
  for (const std::string& name : history.columns) {
    const Numbers values = hdf5::read_numbers(hdf5::open(group, name));
    if (history.rows.empty()) history.rows.resize(values.size());
    require(values.size() == history.rows.size(), path.string(),
            " is damaged: its history is ragged");
    for (std::size_t n = 0; n < values.size(); ++n) history.rows[n].push_back(values[n]);
  }
  require(!history.rows.empty(), path.string(), " is damaged: its history is empty");
  return history;
}

void read_component(hid_t file, const State& state, int n, const Path& path) {
  const std::string name = uct::component::name(n);
  const hdf5::Handle dataset = hdf5::open(file, "state/" + name);
  require(hdf5::shape_of(dataset) == hdf5::zyx(state.grid.domain_cells() + state.stagger(n)),
          path.string(), " is damaged: ", name, " has the wrong shape");
  const Index3 offset = state.grid.offset();
  hdf5::read_part(dataset, state[n].shifted(offset), state.box(n).shifted(offset));
}

}  // namespace

StoredSettings read_snapshot_settings(const Path& path) {
  return with_snapshot(path, [](hid_t file) {
    StoredSettings stored;
    const Json settings = Json::parse(hdf5::get_text(file, "settings"));
    for (const auto& entry : settings.items()) {
      const Json& value = entry.value();
      const std::string text = value.is_string() ? value.get<std::string>() : value.dump();
      stored.texts[entry.key()] = value.is_array() ? text.substr(1, text.size() - 2) : text;
    }
    if (version_of(file) > 1)
      Json::parse(hdf5::get_text(file, "derived")).get_to(stored.derived.emplace());
    return stored;
  });
}

double read_snapshot_time(const Path& path) {
  return with_snapshot(path, [](hid_t file) { return hdf5::get_number(file, "time"); });
}

void read_snapshot_inflow(const Path& path, const std::string& side, const State& layer) {
  with_snapshot(path, [&](hid_t file) {
    layer.for_each_component([&](int n) {
      hdf5::read_part(hdf5::open(file, "inflow/" + side + "/" + uct::component::name(n)), layer[n],
                      layer.box(n));
    });
  });
}

Record read_snapshot(const Path& path, const State& state) {
  return with_snapshot(path, [&](hid_t file) {
    state.for_each_component([&](int n) { read_component(file, state, n, path); });
    require(state_hash(state) == hdf5::get_text(file, "state_hash"), path.string(),
            " is damaged: its arrays do not match its state_hash");
    const auto count = [&](const char* name) { return hdf5::get_count(file, name); };
    uct::Repairs repairs{.retries = count("retries")};
    for (const RepairCount& each : repair_counts) {
      if (version_of(file) >= each.since_version) repairs.*each.member = count(each.attribute);
    }
    if (version_of(file) > 1) {
      repairs.energy_added = hdf5::get_number(file, "energy_added");
      repairs.mass_added = hdf5::get_number(file, "mass_added");
    }
    return Record{hdf5::get_number(file, "time"), count("steps"), repairs,
                  read_history(hdf5::open(file, "history"), path)};
  });
}

}  // namespace run
