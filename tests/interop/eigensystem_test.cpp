#include <Eigen/Eigenvalues>
#include <uct/interop/eigensystem.hpp>

#include "support/points.hpp"

namespace test {

TEST_CASE("The eigensystem") {
  for_both_gases([]<class Eos>(const Eos& eos) {
    using System = Eigensystem<Eos>;
    const auto conserved = [&](const FaceState<double>& w, double bn) {
      return System::vector_of(to_conserved(eos, w, bn));
    };
    const auto flux = [&](const FaceState<double>& w, double bn) {
      return System::vector_of(textbook_flux(eos, w, bn));
    };

    SECTION("has Roe's property, and is complete even where waves coincide") {
      const auto check = [&](const Problem& p) {
        const System system = eigensystem(eos, p);
        const typename System::Vector jump = conserved(p.right, p.bn) - conserved(p.left, p.bn);
        CHECK((system.jacobian() * jump - (flux(p.right, p.bn) - flux(p.left, p.bn))).norm() <
              1e-11);
        CHECK((system.left * system.right - System::Matrix::Identity()).norm() < 1e-11);
      };
      for_random_problems(check, 50);
      for (const Problem& p : degenerate_problems()) check(p);
    }
    SECTION("is that of the Jacobian, found by differences and decomposed numerically") {
      Random random;
      for (int trial = 0; trial < 20; ++trial) {
        const FaceState<double> w = random.state();
        const double bn = random.between(0.5, 2);
        Eigen::MatrixXd jacobian(System::size, System::size);
        for (int n = 0; n < System::size; ++n) {
          const auto nudged = [&](double by) {
            auto u = numbers(to_conserved(eos, w, bn));
            u[n < 4 || Eos::has_energy ? n : n + 1] += by;
            return flux(to_primitive(eos, std::bit_cast<FaceConserved<double>>(u), bn), bn);
          };
          jacobian.col(n) = (nudged(1e-6) - nudged(-1e-6)) / 2e-6;
        }
        const Eigen::EigenSolver<Eigen::MatrixXd> numerical(jacobian);
        const System system = eigensystem(eos, w, bn);
        CHECK(std::is_sorted(system.speeds.begin(), system.speeds.end()));
        for (int n = 0; n < System::size; ++n) {
          Eigen::Index match = 0;
          CHECK((numerical.eigenvalues().real().array() - system.speeds[n]).abs().minCoeff(&match) <
                1e-6);
          const double alignment =
              numerical.eigenvectors().col(match).real().dot(system.right.col(n).normalized());
          CHECK_THAT(std::abs(alignment), near(1, 1e-8));
        }
      }
    }
  });
}

}  // namespace test
