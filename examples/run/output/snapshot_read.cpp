#include "run/output/hdf5.hpp"
#include "run/output/snapshot.hpp"
#include "run/settings/settings_json.hpp"
#include "run/simulation/measure.hpp"

namespace run {
namespace {

std::int64_t version_of(const H5::H5File& file) {
  return hdf5::get<std::int64_t>(file, "format_version");
}

/// Calls `read(file)` on a snapshot that this release understands.
template <std::invocable<const H5::H5File&> Read>
auto with_snapshot(const Path& path, const Read& read) {
  hdf5::start();
  const std::string name = path.string();
  require(std::filesystem::is_regular_file(path), "there is no snapshot file at ", name);
  try {
    require(H5::H5File::isHdf5(name), name, " is not a snapshot: it is not an HDF5 file");
    const H5::H5File file(name, H5F_ACC_RDONLY);
    require(file.attrExists("format") && hdf5::get<std::string>(file, "format") == "uct-snapshot",
            name, " is an HDF5 file, but not a snapshot of uct-run");
    const auto version = version_of(file);
    require(version >= 1 && version <= snapshot_format_version, name, " has format version ",
            version, ", but this uct-run reads versions up to ", snapshot_format_version,
            "; use a newer one");
    return read(file);
  } catch (const H5::Exception& error) {
    throw std::invalid_argument(name + " is truncated, damaged or unreadable (" +
                                error.getDetailMsg() + ")");
  } catch (const Json::exception& error) {
    throw std::invalid_argument(name + " is damaged (" + error.what() + ")");
  }
}

History read_history(const H5::Group& group, const Path& path) {
  History history;
  Json::parse(hdf5::get<std::string>(group, "columns")).get_to(history.columns);
  for (const std::string& name : history.columns) {
    const H5::DataSet dataset = group.openDataSet(name);
    Numbers values(static_cast<std::size_t>(dataset.getSpace().getSimpleExtentNpoints()));
    dataset.read(values.data(), H5::PredType::NATIVE_DOUBLE);
    if (history.rows.empty()) history.rows.resize(values.size());
    require(values.size() == history.rows.size(), path.string(),
            " is damaged: its history is ragged");
    for (std::size_t n = 0; n < values.size(); ++n) history.rows[n].push_back(values[n]);
  }
  require(!history.rows.empty(), path.string(), " is damaged: its history is empty");
  return history;
}

void read_component(const H5::H5File& file, const State& state, int n, const Path& path) {
  const std::string name = uct::component::name(n);
  const H5::DataSet dataset = file.openDataSet("state/" + name);
  const H5::DataSpace whole = hdf5::space_of(state.grid.domain_cells() + state.stagger(n));
  require(H5Sextent_equal(dataset.getSpace().getId(), whole.getId()) > 0, path.string(),
          " is damaged: ", name, " has the wrong shape");
  const uct::View<double>& view = state[n];
  dataset.read(view.first(), H5::PredType::NATIVE_DOUBLE,
               hdf5::part_of(hdf5::space_of(view.box().extents()),
                             state.box(n).shifted(Index3{} - view.box().lower)),
               hdf5::part_of(dataset.getSpace(), state.box(n).shifted(state.grid.offset())));
}

}  // namespace

StoredSettings read_snapshot_settings(const Path& path) {
  return with_snapshot(path, [](const H5::H5File& file) {
    StoredSettings stored;
    const Json settings = Json::parse(hdf5::get<std::string>(file, "settings"));
    for (const auto& entry : settings.items()) {
      const Json& value = entry.value();
      const std::string text = value.is_string() ? value.get<std::string>() : value.dump();
      stored.texts[entry.key()] = value.is_array() ? text.substr(1, text.size() - 2) : text;
    }
    if (version_of(file) > 1)
      Json::parse(hdf5::get<std::string>(file, "derived")).get_to(stored.derived.emplace());
    return stored;
  });
}

double read_snapshot_time(const Path& path) {
  return with_snapshot(path,
                       [](const H5::H5File& file) { return hdf5::get<double>(file, "time"); });
}

Record read_snapshot(const Path& path, const State& state) {
  return with_snapshot(path, [&](const H5::H5File& file) {
    state.for_each_component([&](int n) { read_component(file, state, n, path); });
    require(state_hash(state) == hdf5::get<std::string>(file, "state_hash"), path.string(),
            " is damaged: its arrays do not match its state_hash");
    const auto count = [&](const char* name) { return hdf5::get<std::int64_t>(file, name); };
    uct::Repairs repairs{.first_order = count("first_order_repairs"),
                         .density_floor = count("density_floor_repairs"),
                         .pressure_floor = count("pressure_floor_repairs"),
                         .retries = count("retries")};
    if (version_of(file) > 1) {
      repairs.pressure_repair = count("pressure_repairs");
      repairs.energy_added = hdf5::get<double>(file, "energy_added");
    }
    return Record{hdf5::get<double>(file, "time"), count("steps"), repairs,
                  read_history(file.openGroup("history"), path)};
  });
}

}  // namespace run
