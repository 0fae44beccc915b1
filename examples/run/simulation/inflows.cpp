#include "run/simulation/inflows.hpp"

#include "run/settings/initial_file.hpp"
#include "run/simulation/extrapolation.hpp"
#include "run/simulation/measure.hpp"

namespace run {
namespace {

constexpr int first_field = 5;

/// An array's variable in a block of cells, with the indices of the domain.
Patch sampled(const InflowArray& array, const State& cells, const Gas& gas) {
  const Index3 offset = cells.grid.offset();
  Patch patch(cells.grid.cell_box().extended(array.stagger).shifted(offset));
  const uct::View<double> view = patch.view();
  uct::parallel_for_each_index(patch.box, [&](Index3 at) {
    if (array.number >= first_field) {
      view(at) = cells.field[array.number - first_field](at - offset);
    } else {
      const Cell c = cell_of(cells, gas, at - offset);
      view(at) = std::array{c.rho, c.p, c.vx, c.vy, c.vz}[array.number];
    }
  });
  return patch;
}

/// What `patch` has within `box`, and zeros elsewhere.
Patch resized(Patch& patch, const uct::Box& box) {
  Patch result(box);
  uct::copy(patch.view(), result.view(), box.within(patch.box));
  return result;
}

uct::Box deepened(uct::Box box, Side side, uct::Index layers) {
  (side.high ? box.upper : box.lower)[side.axis] += side.high ? layers : -layers;
  return box;
}

/// Adds layers at one end of an array. If it is too thin to tell a slope from a jump, they repeat
/// its last.
void extend(InflowArray& array, const uct::Grid& domain, Side side, uct::Index layers) {
  const int axis = side.axis;
  const uct::Box known = array.patch.box;
  const uct::Index last = side.high ? known.upper[axis] - 1 : known.lower[axis];
  const uct::Index outward = side.high ? 1 : -1;
  array.patch = resized(array.patch, deepened(known, side, layers));
  const auto position = [&](uct::Index n) {
    return array.stagger[axis] != 0 ? domain.face_position(axis, n)
                                    : domain.cell_centre(n * uct::unit(axis))[axis];
  };
  const bool is_thin = known.extents()[axis] < EndSamples::count;
  const uct::View<double> view = array.patch.view();
  uct::parallel_for_each_index(known.slab(axis, last, last + 1), [&](Index3 end) {
    EndSamples samples;
    for (int n = 0; n < EndSamples::count; ++n) {
      samples.position[n] = position(last - n * outward);
      samples.value[n] = view(is_thin ? end : end - n * outward * uct::unit(axis));
    }
    for (uct::Index n = 1; n <= layers; ++n) {
      const double x = position(last + n * outward);
      view(end + n * outward * uct::unit(axis)) =
          array.is_positive() ? samples.positive_at(x) : samples.at(x);
    }
  });
}

/// The cell, or the face below it, at a coordinate. It may be a ghost.
uct::Index index_at(const uct::Grid& domain, int axis, double coordinate) {
  uct::Index n = domain.cell_at(axis, coordinate);
  while (n > -inflow_depth && coordinate < domain.face_position(axis, n)) --n;
  while (n < domain.cells()[axis] + inflow_depth && coordinate >= domain.face_position(axis, n + 1))
    ++n;
  return n;
}

/// How an array on a uniform grid changes from the index `at` to `r`, by the lesser of the two
/// nearest slopes along each axis.
double change_from(const uct::View<double>& view, Index3 at, Vector3 from, Vector3 r,
                   const uct::Grid& domain) {
  double change = 0;
  for (int axis = 0; axis < domain.dimensions(); ++axis) {
    if (view.box().extents()[axis] < 3) continue;
    Index3 middle = at;
    middle[axis] = std::clamp(at[axis], view.box().lower[axis] + 1, view.box().upper[axis] - 2);
    const double behind = view(middle) - view(middle - uct::unit(axis));
    const double ahead = view(middle + uct::unit(axis)) - view(middle);
    const double slope = std::clamp(0.0, std::min(behind, ahead), std::max(behind, ahead));
    change += slope * std::clamp((r[axis] - from[axis]) / domain.spacing()[axis], -1.0, 1.0);
  }
  return change;
}

/// Positions are the centres of cells and of faces, unless it `interpolates`. One beyond the arrays
/// gets the nearest values.
uct::Inflow::Profile profile_of(InflowSide& inflow, const uct::Grid& domain, bool interpolates) {
  std::array<uct::View<double>, primitive_names.size()> views;
  for (InflowArray& array : inflow.arrays) views[array.number] = array.patch.view();
  return [views, domain, interpolates](Vector3 r) -> uct::InflowState {
    Index3 at;
    for (int axis = 0; axis < domain.dimensions(); ++axis)
      at[axis] = index_at(domain, axis, r[axis]);
    const auto value = [&](int number) {
      const uct::View<double>& view = views[number];
      if (view.empty()) return 0.0;
      Index3 nearest;
      for (int axis = 0; axis < 3; ++axis)
        nearest[axis] = std::clamp(at[axis], view.box().lower[axis], view.box().upper[axis] - 1);
      const double own = view(nearest);
      if (!interpolates) return own;
      const Vector3 centre = number < first_field
                                 ? domain.cell_centre(nearest)
                                 : domain.face_centre(number - first_field, nearest);
      const double change = change_from(view, nearest, centre, r, domain);
      return own + (InflowArray{number}.is_positive() ? std::max(change, -own / 2) : change);
    };
    return {{value(0), {value(2), value(3), value(4)}, value(1)}, {value(5), value(6), value(7)}};
  };
}

}  // namespace

uct::Box Side::cells(const uct::Grid& domain, uct::Index layers) const {
  return ghosts(domain, layers).shifted((high ? -layers : layers) * uct::unit(axis));
}

uct::Box Side::ghosts(const uct::Grid& domain, uct::Index layers) const {
  const uct::Index first = high ? domain.cells()[axis] : -layers;
  return domain.cell_box().slab(axis, first, first + layers);
}

uct::Fields<double> Side::initial_cells(const Setup& setup, const uct::Grid& domain) const {
  const uct::Index layers = std::min<uct::Index>(EndSamples::count, domain.cells()[axis]);
  uct::Fields<double> block(domain.block(cells(domain, layers)), {0, has_energy(setup.gas)});
  setup.fill(block);
  return block;
}

void InflowSide::continue_from(const State& within, const Request& request) {
  const uct::Grid& domain = request.domain;
  for (InflowArray& array : arrays) {
    Patch given = std::exchange(array.patch, sampled(array, within, request.setup.gas));
    const uct::Index layers = given.box.extents()[axis];
    if (layers > 0) {
      array.patch = resized(array.patch, deepened(array.patch.box, {axis, high}, layers));
      uct::copy(given.view(), array.patch.view(), given.box);
    }
    extend(array, domain, {axis, high}, inflow_depth - layers);
    array.patch = resized(array.patch, ghosts(domain, inflow_depth).extended(array.stagger));
    // A boundary fills the corners that it shares with the axes before its own.
    for (int across = 0; across < axis; ++across) {
      if (request.setup.boundaries[across].low == Boundary::periodic) continue;
      for (const bool end : {false, true}) extend(array, domain, {across, end}, inflow_depth);
    }
  }
}

void InflowSide::repeat(const State& layer, const Request& request) {
  for (InflowArray& array : arrays) {
    array.patch = sampled(array, layer, request.setup.gas);
    array.patch.box = ghosts(request.domain, 1).extended(array.stagger);
  }
}

Inflows inflows_of(const Request& request) {
  Inflows inflows;
  for (int axis = 0; axis < request.domain.dimensions(); ++axis) {
    const uct::AxisBoundaries& ends = request.setup.boundaries[axis];
    for (const bool high : {false, true}) {
      if ((high ? ends.high : ends.low) != Boundary::inflow) continue;
      InflowSide inflow{{axis, high}, {}};
      for (int n = 0; n < std::ssize(primitive_names); ++n) {
        if (n == first_field + axis || (n == 1 && !has_energy(request.setup.gas))) continue;
        inflow.arrays.push_back(
            {n, n < first_field ? Index3{} : request.domain.stagger(n - first_field)});
      }
      inflows.push_back(std::move(inflow));
    }
  }
  return inflows;
}

void start_inflows(Inflows& inflows, const Request& request) {
  read_given_ghosts(request, inflows);
  for (InflowSide& inflow : inflows)
    inflow.continue_from(inflow.initial_cells(request.setup, request.domain), request);
}

void connect_inflows(Inflows& inflows, const Request& request, uct::Boundaries& boundaries,
                     bool interpolates) {
  for (InflowSide& inflow : inflows) {
    const uct::Inflow::Profile profile = profile_of(inflow, request.domain, interpolates);
    boundaries.set_inflow(
        inflow.axis, inflow.high ? uct::End::high : uct::End::low,
        std::visit([&](const auto& eos) { return uct::Inflow(eos, profile); }, request.setup.gas));
  }
}

}  // namespace run
