#include "hopfline/orbits/floquet.hpp"

#include <algorithm>

#include "hopfline/numerics/dense.hpp"

namespace hopfline::detail {
namespace {

Matrix monodromy(const Propagator& propagator) {
  const Index size = propagator.history_size();
  Matrix matrix = Matrix::Zero(size, size);
  for (Index entry = 0; entry < size; ++entry) {
    if (const Index source = propagator.younger(entry); source >= 0) {
      matrix(entry, source) = 1;
    } else {
      matrix.row(entry) = propagator.response().row(propagator.unknown_of(entry)).head(size);
    }
  }
  return matrix;
}

Vector scattered_vector(Index size) {
  Vector vector(size);
  for (Index k = 0; k < size; ++k) vector[k] = scattered(k) - 0.3;
  return vector.normalized();
}

/// Arnoldi without restarts, since the multipliers decay so fast that a few vectors hold all that matter.
/// Spectra is no use here: it reports wrong values when the operator is numerically of low rank.
///
/// The product of the subdiagonal is |χ(M) v| for the characteristic polynomial χ of the Ritz values. Once it is
/// below `smallness`, no multiplier of any size can be missing from them.
Matrix projected(const std::function<void(ConstVectorView, VectorView)>& advance, Index size, double smallness) {
  Index capacity = std::min<Index>(size, 32);
  Matrix basis(size, capacity + 1);
  Matrix hessenberg = Matrix::Zero(capacity + 1, capacity);
  basis.col(0) = scattered_vector(size);
  Vector overlaps;
  double product = 1;
  Index steps = 0;
  for (; steps < size && (product > smallness || steps < 4) && product > 0; ++steps) {
    if (steps == capacity) {
      capacity = std::min(size, 2 * capacity);
      basis.conservativeResize(size, capacity + 1);
      hessenberg.conservativeResizeLike(Matrix::Zero(capacity + 1, capacity));
    }
    auto next = basis.col(steps + 1);
    advance(basis.col(steps), next);
    for (int pass = 0; pass < 2; ++pass) {
      overlaps.noalias() = basis.leftCols(steps + 1).transpose() * next;
      next.noalias() -= basis.leftCols(steps + 1) * overlaps;
      hessenberg.col(steps).head(steps + 1) += overlaps;
    }
    product *= hessenberg(steps + 1, steps) = next.norm();
    next /= hessenberg(steps + 1, steps);
  }
  return hessenberg.topLeftCorner(steps, steps);
}

std::vector<Complex> by_falling_modulus(const ComplexVector& values) {
  std::vector<Complex> sorted(values.begin(), values.end());
  std::sort(sorted.begin(), sorted.end(), [](Complex a, Complex b) { return std::pair(std::norm(a), a.imag()) > std::pair(std::norm(b), b.imag()); });
  return sorted;
}

bool has_repeats(const std::vector<Complex>& sorted) {
  for (std::size_t i = 0; i < sorted.size() && modulus(sorted[i]) > 0.2; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (modulus(sorted[i] - sorted[j]) < 1e-8 * modulus(sorted[i])) return true;
    }
  }
  return false;
}

/// Keeps every multiplier near or outside the circle, and a few more.
void trim(std::vector<Complex>& sorted) {
  constexpr std::size_t usual = 6;
  std::size_t kept = 0;
  while (kept < sorted.size() && (modulus(sorted[kept]) > 0.5 || (kept < usual && (kept < 2 || modulus(sorted[kept]) > 1e-3)))) ++kept;
  if (kept > 0 && kept < sorted.size() && sorted[kept - 1].imag() > 0) ++kept;
  sorted.resize(kept);
}

/// For orbits that linger near a saddle or along a repelling slow manifold, whose trivial multiplier is lost.
Floquet across_the_flow(const Propagator& propagator, double error) {
  const Vector flow = propagator.collocation().flow().cwiseQuotient(propagator.sizes().head(propagator.response().rows()));
  const auto advance = [&](ConstVectorView history, VectorView later) { propagator.advance_across(flow, history, later); };
  const Matrix hessenberg = projected(advance, propagator.history_size(), 1e-36);
  std::vector<Complex> others = by_falling_modulus(eigenvalues(hessenberg));
  if (others.empty()) return {{}, {}, error, false};
  others.pop_back();  // The flow's, now zero.
  // Beside a huge multiplier, the rest are rounding noise.
  const double noise = 1e4 * epsilon * hessenberg.norm();
  const bool is_reliable = noise < 0.1 || (others.size() == 1 && modulus(others[0]) > noise);
  std::erase_if(others, [&](Complex mu) { return modulus(mu) < noise; });
  trim(others);
  std::vector<Complex> all = others;
  all.insert(std::find_if(all.begin(), all.end(), [](Complex mu) { return modulus(mu) <= 1; }), 1);
  return {all, others, error, is_reliable};
}

}  // namespace

int Floquet::unstable() const {
  return static_cast<int>(std::count_if(others.begin(), others.end(), [&](Complex mu) { return modulus(mu) > 1 + noise(); }));
}

Floquet floquet(const Propagator& propagator) {
  const bool may_be_symmetric = propagator.collocation().tape().states > 1;
  const auto advance = [&](ConstVectorView history, VectorView later) { propagator.advance(history, later); };
  // One start vector meets a double multiplier once; its twin grows out of rounding, sixteen digits later.
  std::vector<Complex> values = by_falling_modulus(eigenvalues(projected(advance, propagator.history_size(), may_be_symmetric ? 1e-36 : 1e-25)));
  if (may_be_symmetric && has_repeats(values)) values = by_falling_modulus(eigenvalues(monodromy(propagator)));
  trim(values);
  Floquet result{values, values};
  if (values.empty()) return across_the_flow(propagator, infinity);

  std::vector<Complex>& others = result.others;
  const auto nearest_to_one = [&] {
    return std::min_element(others.begin(), others.end(), [](Complex a, Complex b) { return std::norm(a - 1.0) < std::norm(b - 1.0); });
  };
  const Complex trivial = *nearest_to_one();
  others.erase(nearest_to_one());
  result.error = modulus(trivial - 1.0);
  // Near a fold the trivial multiplier and another form a Jordan block. Each is then ill-conditioned, but their
  // sum and product are not.
  constexpr double near = 0.05;
  const auto second = nearest_to_one();
  if (second != others.end() && modulus(*second - 1.0) < near && (*second + trivial).imag() == 0) {
    const double other = modulus(*second - 1.0);
    result.error = other < 1e-8 ? other : result.error * other / near;
    *second += trivial - 1.0;
    std::stable_sort(others.begin(), others.end(), [](Complex a, Complex b) { return std::norm(a) > std::norm(b); });
  }
  // On a mesh that is merely coarse, the plain multipliers are the more accurate.
  const bool is_ill_conditioned = propagator.response().rightCols(2).cwiseAbs().maxCoeff() > 1e3;
  return result.error > (is_ill_conditioned ? 1e-6 : 1e-2) ? across_the_flow(propagator, result.error) : result;
}

Vector doubling_mode(const Propagator& propagator) {
  const Index size = propagator.history_size();
  DenseLu lu;
  lu.factor(monodromy(propagator) + (1 + 1e-9) * Matrix::Identity(size, size));
  Vector history = scattered_vector(size);
  for (int iteration = 0; iteration < 3; ++iteration) {
    lu.solve(history);
    history.normalize();
  }
  const Vector mode = propagator.response().leftCols(size) * history;
  return mode.cwiseProduct(propagator.sizes().head(mode.size()));
}

}  // namespace hopfline::detail
