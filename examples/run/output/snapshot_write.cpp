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
using Target = const H5::H5File*;

/// Writes one array in pieces of whole rows, so that no rank holds more than a piece of another's.
void write_array(Target file, const std::string& name, const H5::PredType& type,
                 const Simulation& simulation, Index3 stagger,
                 const std::function<double(Index3)>& value) {
  constexpr uct::Index piece_size = 1 << 16;
  std::optional<H5::DataSet> dataset;
  if (file != nullptr)
    dataset = file->createDataSet(name, type,
                                  hdf5::space_of(simulation.request().domain.cells() + stagger));
  Numbers values;
  for (int rank = 0; rank < ranks::count(); ++rank) {
    if (!dataset && rank != ranks::mine()) continue;
    const uct::Grid block = simulation.decomposition().block(rank);
    const uct::Box own = owned_box(block, stagger);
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
        dataset->write(values.data(), H5::PredType::NATIVE_DOUBLE, hdf5::space_of(piece.extents()),
                       hdf5::part_of(dataset->getSpace(), piece.shifted(block.offset())));
      } else {
        ranks::send_to_leader(values);
      }
    });
  }
}

void write_arrays(Target file, const Simulation& simulation) {
  const State& state = simulation.state();
  state.for_each_component([&](int n) {
    write_array(file, "state/" + uct::component::name(n), H5::PredType::IEEE_F64LE, simulation,
                state.stagger(n), state[n]);
  });
  for (const std::string name : viewed_quantities) {
    const Quantity quantity = named_quantity(normalised(name));
    write_array(file, "cells/" + name, H5::PredType::IEEE_F32LE, simulation, {}, [&](Index3 at) {
      return quantity(cell_of(state, simulation.request().setup.gas, at));
    });
  }
}

void write_numbers(const H5::Group& group, const std::string& name, const Numbers& values) {
  const hsize_t size = values.size();
  group.createDataSet(name, H5::PredType::IEEE_F64LE, H5::DataSpace(1, &size))
      .write(values.data(), H5::PredType::NATIVE_DOUBLE);
}

void write_description(const H5::H5File& file, const Simulation& simulation,
                       const std::string& hash) {
  const Record& record = simulation.record();
  hdf5::put(file, "format", "uct-snapshot");
  hdf5::put(file, "format_version", std::int64_t{snapshot_format_version});
  hdf5::put(file, "settings", settings_json(simulation.request().stored()).dump());
  hdf5::put(file, "derived", Json(simulation.request().derived).dump());
  hdf5::put(file, "state_hash", hash);
  hdf5::put(file, "time", record.time);
  hdf5::put(file, "steps", record.steps);
  hdf5::put(file, "retries", record.repairs.retries);
  hdf5::put(file, "first_order_repairs", record.repairs.first_order);
  hdf5::put(file, "density_floor_repairs", record.repairs.density_floor);
  hdf5::put(file, "pressure_floor_repairs", record.repairs.pressure_floor);
  hdf5::put(file, "pressure_repairs", record.repairs.pressure_repair);
  hdf5::put(file, "energy_added", record.repairs.energy_added);

  const H5::Group history = file.createGroup("history");
  hdf5::put(history, "columns", Json(record.history.columns).dump());
  for (const std::string& name : record.history.columns)
    write_numbers(history, name, record.history.column(name));

  const uct::Grid& domain = simulation.request().domain;
  const H5::Group faces = file.createGroup("faces");
  for (int axis = 0; axis < 3; ++axis) {
    Numbers positions;
    for (uct::Index n = 0; n <= domain.cells()[axis]; ++n) {
      positions.push_back(domain.domain_lower()[axis] +
                          static_cast<double>(n) * domain.spacing()[axis]);
    }
    write_numbers(faces, std::string(1, "xyz"[axis]), positions);
  }
  file.createGroup("state");
  file.createGroup("cells");
}

}  // namespace

void write_snapshot(const Path& path, const Simulation& simulation) {
  hdf5::start();
  const std::string hash = state_hash(simulation.state());
  if (!ranks::leads()) {
    write_arrays(nullptr, simulation);
    return;
  }
  write_atomically(path, [&](const Path& draft) {
    try {
      H5::H5File file(draft.string(), H5F_ACC_TRUNC);
      write_description(file, simulation, hash);
      write_arrays(&file, simulation);
      file.flush(H5F_SCOPE_GLOBAL);
      file.close();
    } catch (const H5::Exception&) {
      throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
    }
  });
}

}  // namespace run
