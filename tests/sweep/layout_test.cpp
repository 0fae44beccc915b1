// Each layout of a caller's arrays, allocated at exactly the right size, against the owning fields.
#include <deque>
#include <uct/interop/eigen.hpp>
#include <unsupported/Eigen/CXX11/Tensor>

#include "support/host.hpp"

namespace test {
namespace {

constexpr Index ghosts = 2;

template <class ViewOf>
void check_layout(const Grid& grid, const ViewOf& view_for) {
  State state(grid);
  for (int n = 0; n < state.component_count(); ++n) state[n] = view_for(n, state.box(n, ghosts));
  for (const bool careful : {false, true}) {
    auto integrator = integrator_for(
        standard(), {.boundary = Boundaries({}, {Boundary::reflecting, Boundary::outflow}),
                     .energy_correction = careful});
    const Fields<double> own = integrator.make_fields(grid);
    for (const State* each : {static_cast<const State*>(&own), static_cast<const State*>(&state)}) {
      set_noise(*each, ideal());
      integrator.advance(*each, 0, 0.03);
    }
    CHECK(difference(state, own) == 0);
  }
}

/// Only the shape of std::mdspan; mdspan_check.cpp tries the real one.
struct SpanLike {
  using element_type = double;  // NOLINT(readability-identifier-naming)
  double* values;
  Index3 size;

  static constexpr std::size_t rank() { return 3; }
  [[nodiscard]] double* data_handle() const { return values; }
  [[nodiscard]] Index extent(int r) const { return size[2 - r]; }
  [[nodiscard]] Index stride(int r) const { return r == 2 ? 1 : r == 1 ? size.i : size.i * size.j; }
};

}  // namespace

TEST_CASE("The caller's layouts are bitwise identical to the owning fields") {
  const Grid grid = unit_box(GENERATE(std::vector<Index>{13, 6, 5}, std::vector<Index>{3, 7}));
  const Box cells = grid.cell_box(ghosts);
  const auto in_cells = [](int n) { return n < component::field(0); };
  Exact<> arrays;
  double* const fluid = arrays.add(5 * cells.size());

  SECTION("stacked") {
    check_layout(grid, [&](int n, const Box& box) {
      return in_cells(n) ? stacked_view(fluid, cells, n) : arrays(box);
    });
  }
  SECTION("interleaved") {
    check_layout(grid, [&](int n, const Box& box) {
      return in_cells(n) ? interleaved_view(fluid, cells, 4 - n, 5) : arrays(box);
    });
  }
  SECTION("Fortran, with high faces and cells that count from 1") {
    check_layout(grid, [&](int n, const Box& /*box*/) {
      const Box declared = grid.cell_box(ghosts + 1).shifted({1, 1, 1});
      const Index3 high_face = in_cells(n) ? Index3{} : grid.stagger(n - 5);
      return dense_view(arrays.add(declared.size()), declared).shifted(high_face - Index3{1, 1, 1});
    });
  }
  SECTION("NumPy") {
    check_layout(grid, [&](int /*n*/, const Box& box) {
      return dense_view(arrays.add(box.size()), box, Order::z_fastest);
    });
  }
  SECTION("negative strides") {
    check_layout(grid, [&](int /*n*/, const Box& box) {
      const View<double> forward = dense_view(arrays.add(box.size()), box);
      return View<double>(forward.first() + box.size() - 1, -1 * forward.strides(), box);
    });
  }
  SECTION("anything shaped like mdspan") {
    check_layout(grid, [&](int /*n*/, const Box& box) {
      return view_of(SpanLike{arrays.add(box.size()), box.extents()}, box.lower, Indexing::zyx);
    });
  }
}

TEST_CASE("Eigen's types are bitwise identical to the owning fields") {
  Exact<> arrays;
  std::deque<Eigen::ArrayXXd> owned;
  const auto size = [](const Box& box, int axis) { return box.extents()[axis]; };

  check_layout(unit_box({9, 7}), [&](int /*n*/, const Box& box) {
    Eigen::ArrayXXd& padded = owned.emplace_back(size(box, 0) + 3, size(box, 1) + 1);
    const View<double> view =
        view_of(padded.bottomRightCorner(size(box, 0), size(box, 1)), box.lower);
    CHECK(&view(box.lower + Index3{2, 3}) == &padded(5, 4));
    return view;
  });
  check_layout(unit_box({9, 7}), [&](int /*n*/, const Box& box) {
    Eigen::Map<Eigen::Array<double, -1, -1, Eigen::RowMajor>> map(arrays.add(box.size()),
                                                                  size(box, 1), size(box, 0));
    const View<double> view = view_of(map, box.lower, Indexing::zyx);
    CHECK(&view(box.lower + Index3{2, 3}) == &map(3, 2));
    return view;
  });
  check_layout(unit_box({9}), [&](int /*n*/, const Box& box) {
    return view_of(Eigen::Map<Eigen::ArrayXd>(arrays.add(box.size()), box.size()), box.lower);
  });

  const auto check_tensor = [&]<int Layout>(std::deque<Eigen::Tensor<double, 3, Layout>> tensors) {
    check_layout(unit_box({9, 4, 5}), [&](int /*n*/, const Box& box) {
      auto& tensor = tensors.emplace_back(size(box, 0), size(box, 1), size(box, 2));
      const View<double> view = view_of(tensor, box.lower);
      CHECK(&view(box.lower + Index3{1, 2, 3}) == &tensor(1, 2, 3));
      return view;
    });
  };
  check_tensor(std::deque<Eigen::Tensor<double, 3>>());
  check_tensor(std::deque<Eigen::Tensor<double, 3, Eigen::RowMajor>>());
}

}  // namespace test
