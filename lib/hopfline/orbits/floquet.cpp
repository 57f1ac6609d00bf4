#include "hopfline/orbits/floquet.hpp"

#include <algorithm>

#include "hopfline/numerics/dense.hpp"
#include "hopfline/numerics/hessenberg.hpp"
#include "hopfline/numerics/krylov.hpp"
#include "hopfline/numerics/scalar.hpp"
#include "hopfline/orbits/quotient.hpp"

namespace hopfline::detail {
namespace {

// Values of `smallness` for `dominant_space`. The usual one gives the six largest multipliers their digits.
// One start vector meets a double multiplier once, and each twin grows out of rounding, up to sixteen digits
// later.
constexpr double usual_smallness = 1e-25;
// Where the delay outlasts the period, those six are all near the circle, and each digit costs many vectors.
constexpr double smallness_in_a_crowd = 1e-16;
constexpr double smallness_for_the_circle = accuracy::located;
constexpr double smallness_with_twins = 1e-36;
constexpr double smallness_for_each_twin = 1e-20;
constexpr int most_twins = 8;
// A multiplier below this says nothing that a user needs.
constexpr double least_shown = 1e-3;
// If perturbations grow by more within a period, the error of the mesh shows in the trivial multiplier on any
// mesh.
constexpr double great_growth = 1e3;
// Beyond this, even rounding shows in the multipliers near the circle.
constexpr double huge_growth = 1e7;
// Of a multiplier whose square is still a number.
constexpr double greatest_logarithm = 300;

LinearMap monodromy(const Propagator& propagator) {
  return [&](ConstVectorView history, VectorView later) { propagator.advance(history, later); };
}

Vector scattered_vector(Index size) {
  Vector vector(size);
  for (Index k = 0; k < size; ++k) vector[k] = scattered(k) - 0.3;
  return vector.normalized();
}

/// The product of Arnoldi's subdiagonal is |χ(M) v| for the characteristic polynomial χ of the Ritz values.
/// Once it is below `smallness`, no multiplier of any size can be missing from them.
void extend_until(Krylov& krylov, double smallness) {
  for (double product = 1; !krylov.is_exhausted() && (product > smallness || krylov.dimension() < 4);)
    product *= krylov.extend();
}

Krylov dominant_space(LinearMap map, Index size, double smallness) {
  Krylov krylov(std::move(map), scattered_vector(size));
  extend_until(krylov, smallness);
  return krylov;
}

std::vector<Complex> by_falling_modulus(const ComplexVector& values) {
  std::vector<Complex> sorted(values.begin(), values.end());
  std::sort(sorted.begin(), sorted.end(), [](Complex a, Complex b) {
    return std::pair(std::norm(a), a.imag()) > std::pair(std::norm(b), b.imag());
  });
  return sorted;
}

bool has_repeats(const std::vector<Complex>& sorted, double least) {
  for (std::size_t i = 0; i < sorted.size() && modulus(sorted[i]) > least; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (modulus(sorted[i] - sorted[j]) < accuracy::half_digits * modulus(sorted[i])) return true;
    }
  }
  return false;
}

/// Whether two states act on themselves alike on average, as those that a symmetry exchanges do in any units.
bool has_like_states(const Collocation& collocation) {
  std::vector<double> means(collocation.tape().states);
  for (Index k = 0; k < collocation.coefficients.rows(); ++k) {
    const JacobianEntry& entry = collocation.tape().entries[k];
    if (entry.row == entry.column) means[entry.row] += collocation.coefficients.row(k).sum();
  }
  std::sort(means.begin(), means.end());
  return std::adjacent_find(means.begin(), means.end(), [](double a, double b) {
           return b - a <= accuracy::visible * std::abs(b);
         }) != means.end();
}

struct Dominant {
  Krylov space;
  std::vector<Complex> multipliers;
};

Dominant dominant_multipliers(const Propagator& propagator, double least, Listing listing) {
  const Collocation& collocation = propagator.collocation();
  const bool is_crowded = collocation.longest_delay() > collocation.period();
  const bool may_be_symmetric = is_crowded || collocation.forcing() != nullptr
                                    ? has_like_states(collocation)
                                    : collocation.tape().states > 1;
  const double smallness = listing == Listing::critical ? smallness_for_the_circle
                           : is_crowded                 ? smallness_in_a_crowd
                                                        : usual_smallness;
  Krylov krylov = dominant_space(monodromy(propagator), propagator.history_size(),
                                 may_be_symmetric ? smallness_with_twins : smallness);
  std::vector<Complex> values = by_falling_modulus(hessenberg_eigenvalues(krylov.projection()));
  const auto count_listed = [&] {
    return std::count_if(values.begin(), values.end(), [&](Complex mu) { return modulus(mu) > least; });
  };
  for (int twin = 0; twin < most_twins && may_be_symmetric && has_repeats(values, least); ++twin) {
    const auto known = count_listed();
    extend_until(krylov, smallness_for_each_twin);
    values = by_falling_modulus(hessenberg_eigenvalues(krylov.projection()));
    if (count_listed() == known) break;
  }
  return {std::move(krylov), std::move(values)};
}

/// How well each interval resolves the perturbation that grows fastest. A response of zero shows nothing of
/// that.
Vector errors_of_mode(const Propagator& propagator, const Krylov& space) {
  // The multipliers are integrals of the perturbations, in which the errors of interpolation largely cancel.
  constexpr double share_in_multiplier = 0.2;
  const Mesh& mesh = propagator.collocation().mesh();
  const Matrix map = space.projection();
  Vector dominant = Vector::Unit(map.rows(), 0);
  Vector image(map.rows());
  for (Index k = 0; k < 2 * map.rows(); ++k) {
    image.noalias() = map * dominant;
    dominant = image / image.norm();
  }
  const Vector history = space.expand(dominant);
  const Index n = propagator.collocation().tape().states;
  Matrix mode = Matrix::Zero(n, mesh.nodes() + 1);
  mode.col(0) = history.head(n);
  propagator.sweep(history, Eigen::Map<Vector>(&mode(0, 1), n * mesh.nodes()));
  Vector errors = Vector::Zero(mesh.intervals());
  Vector values(mesh.degree() + 1);
  for (Index interval = 0; interval < errors.size(); ++interval) {
    const auto own = mode.middleCols(interval * mesh.degree(), mesh.degree() + 1);
    const double size = 2 * own.cwiseAbs().maxCoeff();
    for (Index state = 0; state < n && std::isnormal(size); ++state)
      errors[interval] = std::max(errors[interval], mesh.local_error(values = own.row(state), size));
  }
  return share_in_multiplier * errors;
}

/// Keeps every multiplier near or outside the circle, and a few more.
void trim(std::vector<Complex>& sorted, double least) {
  constexpr std::size_t usual = 6;
  std::size_t kept = 0;
  while (kept < sorted.size() && (modulus(sorted[kept]) > least ||
                                  (kept < usual && (kept < 2 || modulus(sorted[kept]) > least_shown))))
    ++kept;
  if (kept > 0 && kept < sorted.size() && sorted[kept - 1].imag() > 0) ++kept;
  sorted.resize(kept);
}

/// For orbits that linger near a saddle or along a repelling slow manifold, whose trivial multiplier is lost.
Floquet across_the_flow(const Propagator& propagator, double error) {
  constexpr int most_stages = 6;
  const Index size = propagator.history_size();
  Quotient quotient(propagator);
  std::vector<Complex> others;
  bool is_reliable = false;
  // Beside a huge multiplier the rest are rounding noise, so the huge ones are found and removed in stages.
  for (int stage = 0; stage < most_stages && !is_reliable; ++stage) {
    Vector image(size);
    const double growth = quotient.advance(scattered_vector(size), image);
    const bool is_huge = growth > std::log(huge_growth);
    const double shift = is_huge ? growth : 0;
    const auto advance = [&](ConstVectorView history, VectorView later) {
      later *= std::exp(quotient.advance(history, later) - shift);
    };
    const Matrix hessenberg =
        dominant_space(advance, size, is_huge ? usual_smallness : smallness_with_twins).projection();
    std::vector<Complex> values = by_falling_modulus(hessenberg_eigenvalues(hessenberg));
    const double noise = accuracy::rounding * hessenberg.norm();
    std::erase_if(values, [&](Complex mu) { return !(modulus(mu) > noise); });
    is_reliable = noise * std::exp(std::min(shift, greatest_logarithm)) < accuracy::resolution;
    if (!is_reliable) {
      const auto gap = std::adjacent_find(values.begin(), values.end(), [](Complex a, Complex b) {
        return modulus(a) > great_growth * modulus(b);
      });
      if (gap != values.end()) values.erase(gap + 1, values.end());
      if (values.empty()) break;
      quotient.remove_dominant(static_cast<int>(values.size()));
    }
    for (const Complex value : values)
      others.push_back(value * std::exp(std::min(shift, greatest_logarithm)));
  }
  const double least = propagator.collocation().least_resolved_multiplier();
  trim(others, least);
  std::vector<Complex> all = others;
  if (propagator.collocation().forcing() == nullptr)
    all.insert(std::find_if(all.begin(), all.end(), [](Complex mu) { return modulus(mu) <= 1; }), 1);
  return {all, others, error, is_reliable, least};
}

Floquet under_forcing(const Propagator& propagator, double least, Listing listing) {
  auto [space, values] = dominant_multipliers(propagator, least, listing);
  const bool is_huge = values.empty() || !(space.projection().norm() < huge_growth);
  trim(values, least);
  Floquet result = is_huge ? across_the_flow(propagator, 0) : Floquet{values, values, 0, true, least};
  // Where all perturbations vanish within a period, it does not matter how.
  const bool matters = !values.empty() && modulus(values[0]) > least_shown;
  result.mode_errors =
      matters ? errors_of_mode(propagator, space) : Vector::Zero(propagator.collocation().mesh().intervals());
  result.error = result.mode_errors.maxCoeff();
  return result;
}

/// Takes a multiplier smoothly to zero between two moduli, since the small ones come and go in the list.
Complex fade(Complex mu, double gone, double whole) {
  return hermite_weights(std::clamp((modulus(mu) - gone) / (whole - gone), 0.0, 1.0))[1] * mu;
}

/// Liouville's formula. In the plane it is the one other multiplier, however ill-conditioned the orbit.
Floquet from_the_trace(const Collocation& collocation) {
  const Mesh& mesh = collocation.mesh();
  const Vector weights = inverse(mesh.basis().derivative().bottomRightCorner(mesh.degree(), mesh.degree()))
                             .bottomRows<1>()
                             .transpose();
  Eigen::RowVectorXd trace = Eigen::RowVectorXd::Zero(mesh.nodes());
  for (Index k = 0; k < collocation.coefficients.rows(); ++k) {
    const JacobianEntry& entry = collocation.tape().entries[k];
    if (entry.row == entry.column) trace += collocation.coefficients.row(k) / collocation.masses()[entry.row];
  }
  const double exponent = weights.dot(trace.reshaped(mesh.degree(), mesh.intervals()).rowwise().sum());
  const Complex other = std::exp(std::min(exponent, greatest_logarithm));
  return {exponent > 0 ? std::vector<Complex>{other, 1} : std::vector<Complex>{1, other},
          {other},
          promised_orbit_error / 100};
}

}  // namespace

int Floquet::unstable() const {
  return static_cast<int>(
      std::count_if(others.begin(), others.end(), [&](Complex mu) { return modulus(mu) > 1 + noise(); }));
}

Floquet floquet(const Propagator& propagator, Listing listing) {
  const double least = propagator.collocation().least_resolved_multiplier();
  if (propagator.collocation().forcing() != nullptr) return under_forcing(propagator, least, listing);
  std::vector<Complex> values;
  if (propagator.growth() < huge_growth)
    values = dominant_multipliers(propagator, least, listing).multipliers;
  trim(values, least);
  Floquet result{.all = values, .others = values, .least_listed = least};
  const bool is_planar =
      propagator.collocation().tape().states == 2 && propagator.collocation().longest_delay() == 0;
  if (values.empty())
    return is_planar ? from_the_trace(propagator.collocation()) : across_the_flow(propagator, 0);

  std::vector<Complex>& others = result.others;
  const auto nearest_to_one = [&] {
    return std::min_element(others.begin(), others.end(),
                            [](Complex a, Complex b) { return std::norm(a - 1.0) < std::norm(b - 1.0); });
  };
  const Complex trivial = *nearest_to_one();
  others.erase(nearest_to_one());
  result.error = modulus(trivial - 1.0);
  // Near a fold the trivial multiplier and another form a Jordan block. Each is then ill-conditioned, but
  // their sum and product are not.
  constexpr double near = 0.05;
  const auto second = nearest_to_one();
  if (second != others.end() && modulus(*second - 1.0) < near && (*second + trivial).imag() == 0) {
    const double other = modulus(*second - 1.0);
    result.error = other < accuracy::half_digits ? other : result.error * other / near;
    *second += trivial - 1.0;
    std::stable_sort(others.begin(), others.end(),
                     [](Complex a, Complex b) { return std::norm(a) > std::norm(b); });
  }
  // On a mesh that is merely coarse, the plain multipliers are the more accurate.
  const bool is_ill_conditioned = propagator.drive().cwiseAbs().maxCoeff() > great_growth;
  if (is_planar && is_ill_conditioned && !(result.error < promised_orbit_error / 10))
    return from_the_trace(propagator.collocation());
  return result.error > (is_ill_conditioned ? 10 * promised_orbit_error : accuracy::visible)
             ? across_the_flow(propagator, is_ill_conditioned ? 0 : result.error)
             : result;
}

double crossing_test(const Floquet& multipliers, double target) {
  Complex product = 1;
  for (const Complex mu : multipliers.others) {
    const Complex faded = fade(mu, multipliers.least_listed, (1 + multipliers.least_listed) / 2);
    product *= (1.0 - target * faded) / std::sqrt(1 + std::norm(faded));
  }
  return product.real();
}

double determinant_at_one(const Floquet& multipliers) {
  constexpr double least_trusted = 0.1;
  Complex product = 1;
  for (const Complex mu : multipliers.others) product *= 1.0 - fade(mu, least_trusted, 2 * least_trusted);
  return product.real();
}

Vector doubling_mode(const Propagator& propagator) {
  const Krylov krylov = dominant_space(monodromy(propagator), propagator.history_size(), usual_smallness);
  DenseLu lu;
  lu.factor(krylov.projection() +
            (1 + promised_orbit_error / 100) * Matrix::Identity(krylov.dimension(), krylov.dimension()));
  Vector coordinates = scattered_vector(krylov.dimension());
  for (int iteration = 0; iteration < 3; ++iteration) {
    lu.solve(coordinates);
    coordinates.normalize();
  }
  Vector mode = Vector::Zero(propagator.drive().rows());
  propagator.sweep(krylov.expand(coordinates), mode);
  return mode.cwiseProduct(propagator.sizes().head(mode.size()));
}

}  // namespace hopfline::detail
