#include "hopfline/spectrum/spectrum.hpp"

#include <algorithm>
#include <array>

#include "hopfline/runtime/parallel.hpp"
#include "hopfline/spectrum/arnoldi.hpp"
#include "hopfline/spectrum/generator.hpp"

namespace hopfline::detail {
namespace {

constexpr int greatest_effort = 2;
constexpr int most_retreats = 8;
// With fewer states, half of a count takes little longer than starting a thread.
constexpr Index fewest_for_two_threads = 500;
// Two guesses within this many times their distance from a known root may stand for two roots of a cluster.
constexpr double rival_reach = 1e3;

std::size_t position_of(const std::vector<RefinedRoot>& roots, double height) {
  const auto below = [&](const RefinedRoot& root) { return root.value.imag() < height; };
  return std::partition_point(roots.begin(), roots.end(), below) - roots.begin();
}

// A guess is a bare number, or a root at the last point of a branch.
Complex value_of(Complex guess) { return guess; }
Complex value_of(const RefinedRoot& guess) { return guess.value; }
bool was_multiple(Complex /*guess*/) { return false; }
bool was_multiple(const RefinedRoot& guess) { return guess.multiplicity > 1; }

}  // namespace

int Spectrum::unstable() const {
  int count = 0;
  for (const RefinedRoot& root : roots) count += root.is_unstable() ? root.count() : 0;
  return count;
}

bool Spectrum::has_zero_root() const {
  const std::optional<std::size_t> index = nearest(0);
  return index && roots[*index].is_real() && roots[*index].is_on_axis();
}

int Spectrum::count_right_of(double line) const {
  int count = 0;
  for (const RefinedRoot& root : roots) count += root.value.real() > line ? root.count() : 0;
  return count;
}

std::optional<std::size_t> Spectrum::nearest(Complex z, std::optional<std::size_t> other_than) const {
  std::optional<std::size_t> best;
  double least = infinity;
  const auto consider = [&](std::size_t index) {
    const Complex offset = roots[index].value - z;
    if (index != other_than && !roots[index].critical && modulus(offset) < least) {
      least = modulus(offset);
      best = index;
    }
    return std::abs(offset.imag()) <= least;
  };
  const std::size_t middle = position_of(roots, z.imag());
  for (std::size_t index = middle; index < roots.size() && consider(index);) ++index;
  for (std::size_t index = middle; index > 0 && consider(index - 1);) --index;
  return best;
}

SpectrumSolver::SpectrumSolver(CharacteristicMatrix& matrix)
    : matrix_(&matrix),
      refiner_(matrix),
      counter_(matrix),
      twin_(matrix.size() >= fewest_for_two_threads ? std::make_unique<Twin>(matrix.layout()) : nullptr) {}

bool SpectrumSolver::is_known(const RefinedRoot& root) const {
  const std::optional<std::size_t> index = spectrum_.nearest(root.value);
  return index && modulus(spectrum_.roots[*index].value - root.value) <=
                      std::max(spectrum_.roots[*index].radius(), root.radius());
}

void SpectrumSolver::insert(const RefinedRoot& root) {
  std::vector<RefinedRoot>& roots = spectrum_.roots;
  roots.insert(roots.begin() + static_cast<std::ptrdiff_t>(position_of(roots, root.value.imag())), root);
}

void SpectrumSolver::add(Complex guess, bool check_multiplicity, double left_of) {
  std::optional<RefinedRoot> root = refiner_.refine(guess, drift_);
  if (!root || root->value.real() >= left_of || is_known(*root)) return;
  if (check_multiplicity) refiner_.measure_multiplicity(*root);
  insert(*root);
}

template <class Guess>
void SpectrumSolver::add_all(std::span<const Guess> guesses) {
  if (!twin_ || guesses.size() < 2) {
    for (const Guess& guess : guesses) add(value_of(guess), was_multiple(guess));
    return;
  }
  std::vector<std::optional<RefinedRoot>> roots(guesses.size());
  run_halves([&](std::size_t half) {
    RootRefiner& refiner = half == 0 ? refiner_ : twin_->refiner;
    for (std::size_t k = half; k < roots.size(); k += 2) {
      std::optional<RefinedRoot>& root = roots[k] = refiner.refine(value_of(guesses[k]), drift_);
      if (root && was_multiple(guesses[k])) refiner.measure_multiplicity(*root);
    }
  });
  for (const std::optional<RefinedRoot>& root : roots) {
    if (root && !is_known(*root)) insert(*root);
  }
}

std::vector<Complex> SpectrumSolver::unknown_among(const std::vector<Complex>& guesses) const {
  std::vector<Complex> unknown;
  for (const Complex& guess : guesses) {
    const std::optional<std::size_t> known = spectrum_.nearest(guess);
    const double gap = known ? modulus(spectrum_.roots[*known].value - guess) : infinity;
    const auto is_rival = [&](const Complex& other) {
      return &other != &guess && modulus(other - guess) < rival_reach * gap;
    };
    if (gap > arnoldi_accuracy * modulus(guess) || std::any_of(guesses.begin(), guesses.end(), is_rival))
      unknown.push_back(guess);
  }
  return unknown;
}

std::optional<int> SpectrumSolver::count_at_a_clear_edge(double leftmost, double rightmost) {
  // Irregular, since roots of simple models like round numbers.
  constexpr std::array fractions = {0.0113, 0.2371, 0.4867, 0.7529, 0.9883};
  // In a large model a crowd of roots may lie just beyond those known, so an edge that is clear enough is
  // best shallow.
  const bool is_large = matrix_->size() > small_model;
  std::array<std::pair<double, double>, fractions.size()> candidates;
  for (std::size_t k = 0; k < fractions.size(); ++k) {
    const double edge = leftmost + fractions[k] * (rightmost - leftmost);
    double clearance = infinity;
    if (is_large) clearance = 0.1 * (rightmost - leftmost);
    for (const RefinedRoot& root : spectrum_.roots)
      clearance = std::min(clearance, std::abs(root.value.real() - edge));
    candidates[k] = {clearance, edge};
  }
  std::sort(candidates.begin(), candidates.end(), [&](const auto& a, const auto& b) {
    return a.first != b.first ? a.first > b.first : is_large ? a.second > b.second : a.second < b.second;
  });
  for (const auto& [clearance, edge] : candidates) {
    spectrum_.edge = edge;
    if (const std::optional<int> count =
            counter_.count(edge, spectrum_.roots, twin_ ? &twin_->matrix : nullptr))
      return count;
  }
  return std::nullopt;
}

/// Multiplicities cost as much as the roots, so they are measured only when roots seem to be missing.
bool SpectrumSolver::reaches(int count) {
  if (spectrum_.count_right_of(spectrum_.edge) == count) return true;
  for (RefinedRoot& root : spectrum_.roots) {
    if (root.value.real() > spectrum_.edge) refiner_.measure_multiplicity(root);
  }
  return spectrum_.count_right_of(spectrum_.edge) == count;
}

/// Whether a large model has many more roots right of the edge than are known, and room to avoid them.
bool SpectrumSolver::meets_crowd(int count) {
  const auto is_crowded = [&] { return count - spectrum_.count_right_of(spectrum_.edge) > 2 * crowd; };
  if (matrix_->size() <= small_model || !is_crowded() ||
      -spectrum_.edge < 10 * accuracy::same_point * natural_depth(matrix_->rate()))
    return false;
  // It may be one multiple root, which is cheap to follow.
  const std::vector<Complex> hints = counter_.hints();
  for (std::size_t k = 0; k < hints.size() && hints.size() <= crowd; ++k) add(hints[k], true);
  return is_crowded();
}

/// In a tight cluster, several guesses fall onto one root, and the eigensolvers cannot tell the rest apart.
void SpectrumSolver::open_clusters(int count) {
  for (std::size_t k = 0; k < spectrum_.roots.size() && !reaches(count);) {
    const std::size_t known = spectrum_.roots.size();
    const RefinedRoot root = spectrum_.roots[k];
    if (const std::optional<Complex> guess =
            root.value.real() > spectrum_.edge ? refiner_.neighbour(root, spectrum_.roots) : std::nullopt)
      add(*guess);
    if (spectrum_.roots.size() == known) ++k;
  }
}

/// Following a root just beyond the edge costs far less than counting past it at each point of a curve.
void SpectrumSolver::add_near_misses() {
  for (const Complex place : counter_.near_misses()) {
    if (spectrum_.roots.size() > 2 * std::size_t{crowd} || !counter_.divides_out(spectrum_.roots.size() + 1))
      return;
    add(place, true, spectrum_.edge);
  }
}

void SpectrumSolver::use_generator(int count, int effort) {
  if (const std::optional<std::vector<Complex>> guesses =
          collocated_roots(*matrix_, spectrum_.edge, effort)) {
    add_all<Complex>(*guesses);
    return;
  }
  const auto take = [&](const std::vector<Complex>& guesses) {
    // Neighbouring shifts find many roots again, and each would cost several factorisations.
    add_all<Complex>(unknown_among(guesses));
    return reaches(count);
  };
  arnoldi_roots(*matrix_, spectrum_.edge, count, effort, take, counter_.tightest());
}

Spectrum SpectrumSolver::solve(double leftmost, double rightmost,
                               std::optional<std::span<const RefinedRoot>> guesses,
                               const Linearization* drift) {
  spectrum_ = {};
  drift_ = drift;
  if (twin_) twin_->matrix.assign(matrix_->linearization());
  if (guesses) {
    spectrum_.roots.reserve(guesses->size() + 2);
    add_all(*guesses);
  }
  std::optional<int> count = count_at_a_clear_edge(leftmost, rightmost);
  for (int retreat = 0; guesses && count && retreat < most_retreats && meets_crowd(*count); ++retreat)
    count = count_at_a_clear_edge(leftmost /= 2, rightmost /= 2);
  if (!count) {
    use_generator(0, 0);
    return std::move(spectrum_);
  }
  if (!guesses && *count > 0) use_generator(*count, 0);
  if (spectrum_.count_right_of(spectrum_.edge) < *count) {
    for (const Complex hint : counter_.hints()) {
      const std::optional<std::size_t> known = spectrum_.nearest(hint);
      const bool explained =
          known && guesses && spectrum_.roots.size() > crowd &&
          std::abs(spectrum_.roots[*known].value.imag() - hint.imag()) * matrix_->longest_delay() < 1;
      if (!explained) add(hint);
    }
  }
  if (!guesses || spectrum_.roots.size() < guesses->size()) open_clusters(*count);
  spectrum_.confirmed = reaches(*count);
  for (int effort = guesses ? 0 : 1; !spectrum_.confirmed && effort <= greatest_effort; ++effort) {
    use_generator(*count, effort);
    open_clusters(*count);
    spectrum_.confirmed = reaches(*count);
  }
  if (guesses && spectrum_.confirmed) add_near_misses();
  return std::move(spectrum_);
}

double SpectrumSolver::natural_depth(double rate) const {
  // Twice the rate holds every root of an ordinary system. With a delay, roots multiply by e every 1/τ.
  return std::min(2.2 * (rate > 0 ? rate : matrix_->unit()), 0.5 / matrix_->memory());
}

double SpectrumSolver::uncrowded_depth(double depth) {
  if (matrix_->size() <= small_model) return depth;
  const double shallowest = accuracy::half_digits / 10 * depth;
  const int near_axis = counter_.count(-shallowest).value_or(0);
  while (depth > 100 * shallowest &&
         counter_.count(-depth).value_or(near_axis + 2 * crowd) > near_axis + crowd) {
    crowded_depth_ = depth;
    depth /= 2.7;
  }
  return depth;
}

double SpectrumSolver::depth_before_crowd(double clear, int known, double depth) {
  constexpr int most_halvings = 16;
  const auto gained = [&](double at) { return counter_.count(-at).value_or(known + 2 * crowd) - known; };
  // A count through a crowd is the costliest of all.
  if (depth < crowded_depth_ && gained(depth) <= crowd) return depth;
  if (clear < crowded_depth_) depth = std::min(depth, crowded_depth_);
  for (int halving = 0; halving < most_halvings; ++halving) {
    const double middle = (clear + depth) / 2;
    const int roots = gained(middle);
    if (roots > 0 && roots <= crowd) return middle;
    (roots > 0 ? depth : clear) = middle;
  }
  return depth;
}

}  // namespace hopfline::detail
