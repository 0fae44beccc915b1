// As many small blocks as make 128³ cells, which is far more than a cache holds: blocks/KIND/SIZE,
// in ns for each cell and step. That is RK2's, unless the kind is `hancock`. Each block is a
// periodic vortex of its own.
#include "run/simulation/policy_list.hpp"
#include "timed_steps.hpp"

namespace bench {
namespace {

using uct::Fields;
constexpr uct::Index all_cells = 1 << 21;

class Mesh {
 public:
  explicit Mesh(const std::vector<uct::Index>& cells, uct::Stepper stepper = uct::Stepper::rk2)
      : integrator_(run::named_scheme(gas(), {"plm-mc", "hlld", "uct-hlld"}), {.stepper = stepper}),
        grid_(vortex_grid(cells)),
        now_(vortices()) {
    // Short enough for stages to go on without fresh ghosts.
    dt_ = 1e-4 * integrator_.stable_dt(now_.front());
  }

  /// Includes ghost filling, checks and Δt.
  void take_steps() {
    for (const Fields<double>& block : now_) integrator_.step(block, 0, dt_);
  }

  /// Fluxes are kept for every block, as refluxing needs, or all blocks share one set.
  void prepare_stages(bool shared) {
    next_ = vortices();
    for (std::size_t n = 0; n < (shared ? 1 : now_.size()); ++n) fluxes_.emplace_back(now_[n]);
  }

  /// Excludes the caller's ghost exchange.
  void take_stages() {
    for (const auto [weight, time] : uct::stages(uct::Stepper::rk2)) {
      const bool first = time == 0;
      for (std::size_t n = 0; n < now_.size(); ++n) {
        const uct::Fluxes<double>& fluxes = fluxes_[n % fluxes_.size()];
        const Fields<double>& input = first ? now_[n] : next_[n];
        integrator_.compute_fluxes(input, fluxes);
        integrator_.apply_fluxes(fluxes, input, now_[n], first ? next_[n] : now_[n], dt_, weight);
      }
    }
  }

 private:
  [[nodiscard]] std::vector<Fields<double>> vortices() const {
    std::vector<Fields<double>> blocks;
    for (uct::Index n = 0; n < all_cells / grid_.cell_box().size(); ++n) {
      const Fields<double>& block = blocks.emplace_back(integrator_.make_fields(grid_));
      set_vortex(block, gas());
      uct::Boundaries{}(block);
    }
    return blocks;
  }

  uct::Integrator<double> integrator_;
  uct::Grid grid_;
  std::vector<Fields<double>> now_, next_;
  std::vector<uct::Fluxes<double>> fluxes_;
  double dt_ = 0;
};

void add_blocks(uct::Index side, int dimensions) {
  const std::vector<uct::Index> cells(dimensions, side);
  const std::string size = run::message(side, '^', dimensions);
  add_steps("blocks/steps/" + size, all_cells,
            [=] { return [mesh = std::make_shared<Mesh>(cells)] { mesh->take_steps(); }; });
  add_steps("blocks/hancock/" + size, all_cells, [=] {
    return [mesh = std::make_shared<Mesh>(cells, uct::Stepper::hancock)] { mesh->take_steps(); };
  });
  for (const bool shared : {false, true}) {
    add_steps((shared ? "blocks/stages-shared/" : "blocks/stages/") + size, all_cells, [=] {
      const auto mesh = std::make_shared<Mesh>(cells);
      mesh->prepare_stages(shared);
      return [mesh] { mesh->take_stages(); };
    });
  }
}

[[maybe_unused]] const bool blocks_added = [] {
  for (const uct::Index side : {8, 16, 32, 64}) add_blocks(side, 3);
  for (const uct::Index side : {32, 64}) add_blocks(side, 2);
  return true;
}();

}  // namespace
}  // namespace bench
