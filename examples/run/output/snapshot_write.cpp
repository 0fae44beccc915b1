#include <cerrno>
#include <optional>
#include <system_error>

#include "run/output/hdf5.hpp"
#include "run/output/snapshot.hpp"
#include "run/settings/options.hpp"
#include "run/settings/settings_json.hpp"
#include "run/simulation/measure.hpp"
#include "run/system/ranks.hpp"

namespace run {
namespace {

/// Null on the ranks that only send.
using Target = const hdf5::Handle*;

/// Writes one array in pieces of whole rows, so that no rank holds more than a piece of another's.
/// Each place has `width` numbers, side by side along x.
void write_array(Target file, const std::string& name, hid_t type, const Simulation& simulation,
                 Index3 stagger, const std::function<double(Index3)>& value, uct::Index width = 1) {
  constexpr uct::Index piece_size = 1 << 16;
  const auto widened = [&](Index3 n) { return Index3{width * n.i, n.j, n.k}; };
  std::optional<hdf5::Handle> dataset;
  if (file != nullptr)
    dataset.emplace(hdf5::create_dataset(
        *file, name, type, hdf5::zyx(widened(simulation.request().domain.cells() + stagger))));
  Numbers values;
  for (int rank = 0; rank < ranks::count(); ++rank) {
    if (!dataset && rank != ranks::mine()) continue;
    const uct::Grid block = simulation.decomposition().block(rank);
    const uct::Box own{{}, widened(owned_box(block, stagger).upper)};
    const uct::Index rows = std::max<uct::Index>(1, piece_size / own.upper.i);
    uct::for_each_index({{}, {1, (own.upper.j + rows - 1) / rows, own.upper.k}}, [&](Index3 n) {
      const uct::Box piece =
          own.slab(1, n.j * rows, std::min((n.j + 1) * rows, own.upper.j)).slab(2, n.k, n.k + 1);
      values.resize(static_cast<std::size_t>(piece.size()));
      const uct::View<double> view = uct::dense_view(values.data(), piece);
      if (rank == ranks::mine()) {
        uct::parallel_for_each_index(piece, [&](Index3 at) { view(at) = value(at); });
      } else {
        ranks::receive(rank, values);
      }
      if (dataset) {
        hdf5::write_part(*dataset, view.shifted(widened(block.offset())));
      } else {
        ranks::send_to_leader(values);
      }
    });
  }
}

void write_arrays(Target file, const Simulation& simulation) {
  const State& state = simulation.state();
  state.for_each_component([&](int n) {
    write_array(file, "state/" + uct::component::name(n), H5T_IEEE_F64LE, simulation,
                state.stagger(n), state[n]);
  });
  for (const std::string name : viewed_quantities) {
    const Quantity quantity = named_quantity(normalised(name));
    write_array(file, "cells/" + name, H5T_IEEE_F32LE, simulation, {}, [&](Index3 at) {
      return quantity(cell_of(state, simulation.request().setup.gas, at));
    });
  }
  const uct::Grid& grid = state.grid;
  // ParaView cannot read a mesh with no thickness, so a plane is a thin slab or wedge.
  const double thickness =
      1e-3 * (grid.geometry() == Geometry::cylindrical ? grid.domain_length(0) : 1);
  const auto corner = [&](Index3 at) {
    const double third = grid.dimensions() == 3 ? grid.face_position(2, at.k)
                                                : (static_cast<double>(at.k) - 0.5) * thickness;
    return to_cartesian(grid.geometry(),
                        {grid.face_position(0, at.i), grid.face_position(1, at.j), third});
  };
  // In one array, since its Xdmf3 reader crashes on three.
  const auto interleaved = [&](Index3 at) {
    return corner({at.i / 3, at.j, at.k})[static_cast<int>(at.i % 3)];
  };
  if (has_points(grid))
    write_array(file, "points", H5T_IEEE_F32LE, simulation, {1, 1, 1}, interleaved, 3);
}

void write_description(hid_t file, const Simulation& simulation, const std::string& hash) {
  const Record& record = simulation.record();
  hdf5::put(file, "format", "uct-snapshot");
  hdf5::put(file, "format_version", std::int64_t{snapshot_format_version});
  hdf5::put(file, "settings", settings_json(simulation.request().stored()).dump());
  hdf5::put(file, "derived", Json(simulation.request().derived).dump());
  hdf5::put(file, "state_hash", hash);
  hdf5::put(file, "time", record.time);
  hdf5::put(file, "steps", record.steps);
  hdf5::put(file, "retries", record.repairs.retries);
  for (const RepairCount& each : repair_counts)
    hdf5::put(file, each.attribute, record.repairs.*each.member);
  hdf5::put(file, "mass_added", record.repairs.mass_added);
  hdf5::put(file, "energy_added", record.repairs.energy_added);

  const hdf5::Handle history = hdf5::create_group(file, "history");
  hdf5::put(history, "columns", Json(record.history.columns).dump());
  for (const std::string& name : record.history.columns)
    hdf5::write_numbers(history, name, record.history.column(name));

  const uct::Grid& domain = simulation.request().domain;
  const hdf5::Handle faces = hdf5::create_group(file, "faces");
  for (int axis = 0; axis < 3; ++axis) {
    Numbers positions;
    for (uct::Index n = 0; n <= domain.cells()[axis]; ++n)
      positions.push_back(domain.face_position(axis, n));
    hdf5::write_numbers(faces, std::string(1, "xyz"[axis]), positions);
  }
  hdf5::put(file, "geometry", geometry_names[static_cast<std::size_t>(domain.geometry())]);
  hdf5::create_group(file, "state");
  hdf5::create_group(file, "cells");
}

void write_inflows(hid_t file, const Inflows& inflows) {
  if (inflows.empty()) return;
  const hdf5::Handle all = hdf5::create_group(file, "inflow");
  for (const auto& inflow : inflows) {
    const hdf5::Handle group = hdf5::create_group(all, inflow.first);
    const State& layer = *inflow.second;
    layer.for_each_component([&](int n) {
      hdf5::write_part(hdf5::create_dataset(group, uct::component::name(n), H5T_IEEE_F64LE,
                                            hdf5::zyx(layer.box(n).extents())),
                       layer[n]);
    });
  }
}

void write_file(const Path& path, const std::function<void(const hdf5::Handle&)>& fill) {
  write_atomically(path, [&](const Path& draft) {
    try {
      hdf5::Handle file = hdf5::create_file(draft);
      fill(file);
      file.close_file();
    } catch (const hdf5::Error&) {
      throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
    }
  });
}

}  // namespace

void write_snapshot(const Path& path, const Simulation& simulation) {
  const std::string hash = state_hash(simulation.state());
  if (!ranks::leads()) {
    write_arrays(nullptr, simulation);
    return;
  }
  write_file(path, [&](const hdf5::Handle& file) {
    write_description(file, simulation, hash);
    write_inflows(file, simulation.inflows());
    write_arrays(&file, simulation);
  });
}

void require_room_for_snapshot(const Path& folder, const Request& request,
                               std::uintmax_t to_be_freed) {
  const Path trial = folder / "snapshot-trial.h5";
  write_file(trial, [](const hdf5::Handle& /*file*/) {});
  const std::size_t cell =
      (has_energy(request.setup.gas) ? 8 : 7) * sizeof(double) +
      (viewed_quantities.size() +
       (has_points(request.domain) ? 3 * (4 - request.domain.dimensions()) : 0)) *
          sizeof(float);
  const std::uintmax_t bytes = cell * static_cast<std::uintmax_t>(request.domain.cell_box().size());
  // A sparse file takes no room, but meets any limit on size.
  std::error_code error;
  std::filesystem::resize_file(trial, bytes, error);
  std::filesystem::remove(trial);
  std::error_code unknown;
  const std::filesystem::space_info space = std::filesystem::space(folder, unknown);
  if (!unknown && space.capacity > 0 && space.available + to_be_freed < bytes)
    error = std::make_error_code(std::errc::no_space_on_device);
  if (error)
    throw std::system_error(
        error, message("cannot write a snapshot of ", bytes, " bytes in ", folder.string()));
}

}  // namespace run
