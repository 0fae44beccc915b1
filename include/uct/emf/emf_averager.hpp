// An emf scheme works in two halves: `face` says what to remember of each face, and `edge` combines
// the four faces around an edge. Seen from above an edge along z (the others follow cyclically):
//
//            NW   north   NE         south, north: x-faces, for which y is t1
//                   |                west, east:   y-faces, for which x is t2
//         west ---- Ez ---- east
//                   |                The flux of By through an x-face is −Ez;
//            SW   south   SE         the flux of Bx through a y-face is +Ez.
#pragma once

#include <concepts>
#include <uct/riemann/riemann_solver.hpp>

namespace uct {

/// What is known at a face. The integrator reads only the parts that a scheme uses.
template <Number T>
struct FaceContext {
  RiemannProblem<T> problem;
  /// The base solver's flux. Valid only if the scheme sets `needs_flux`.
  Flux<T> flux;
  /// The induction flux at the centres of the two cells that share the face.
  Tangent<T> centre_left, centre_right;
};

/// What a scheme remembers of a face: `kept` serves all four of its edges as it is, while `t1` is
/// carried along t1 to the two edges that lie that way, and `t2` likewise.
template <class Kept, class Carried>
struct FaceRecord {
  Kept kept;
  Carried t1, t2;
};

/// One face as an edge sees it. If the scheme sets `reconstructs`, every number in `carried` has
/// been reconstructed from the face to the edge.
template <class Kept, class Carried>
struct EdgeFace {
  Kept kept;
  Carried carried;
};

template <class Kept, class Carried>
struct EdgeContext {
  EdgeFace<Kept, Carried> south, north, west, east;
};

template <class Emf, Number T>
using FaceRecordOf = FaceRecord<typename Emf::template Kept<T>, typename Emf::template Carried<T>>;

template <class Emf, Number T>
using EdgeContextOf =
    EdgeContext<typename Emf::template Kept<T>, typename Emf::template Carried<T>>;

template <class Emf, class Eos>
concept EmfAverager =
    Policy<Emf> && EquationOfState<Eos> && TakesGas<Emf, Eos> &&
    WaveFan<typename Emf::template Fan<double>, Eos> &&
    RecordOf<typename Emf::template Kept<double>, double> &&
    RecordOf<typename Emf::template Carried<double>, double> &&
    requires(const Emf emf, const Eos eos, FaceContext<double> face,
             typename Emf::template Fan<double> fan, EdgeContextOf<Emf, double> edge) {
      { Emf::needs_flux } -> std::convertible_to<bool>;
      { Emf::reconstructs } -> std::convertible_to<bool>;
      { emf.face(eos, face, fan) } -> std::same_as<FaceRecordOf<Emf, double>>;
      { emf.edge(eos, edge) } -> std::same_as<double>;
    };

namespace detail {

/// What an emf may promise, by a `static constexpr bool` of the same name.
template <class Emf>
inline constexpr bool carried_ends_with_bn = requires { requires Emf::carried_ends_with_bn; };
/// An emf that reconstructs, and does not say whether it carries the field, may give it the slopes
/// of Hancock's half step.
template <class Emf>
inline constexpr bool may_hide_bn = Emf::reconstructs && !requires { Emf::carried_ends_with_bn; };
template <class Emf>
inline constexpr bool ignores_centres = requires { requires Emf::ignores_centres; };

}  // namespace detail

}  // namespace uct
