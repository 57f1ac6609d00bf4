#include "hopfline/branches/root_follower.hpp"

#include <algorithm>

namespace hopfline::detail {
namespace {

constexpr double shallowest_edge = 0.6;  // As a fraction of the depth.
// Where all coefficients pass through zero, their changes are measured against this share of the rate seen so
// far.
constexpr double least_rate = 1e-3;

}  // namespace

RootFollower::RootFollower(SteadyState& state, double typical_rate)
    : state_(&state), solver_(state.root_matrix()), greatest_rate_(typical_rate) {}

void RootFollower::read(const Node& node, Snapshot& snapshot) {
  state_->move_to(node.u.data());
  state_->drift(node.tangent, snapshot.drift);
  for (const int entry : state_->layout().feedforward) snapshot.drift.coefficients[entry] = 0;
  snapshot.values = state_->root_matrix().linearization();
}

double RootFollower::depth() const {
  return std::min(solver_.natural_depth(std::max(greatest_rate_, state_->root_matrix().rate())),
                  crowded_depth_);
}

void RootFollower::collect_guesses(const std::vector<RefinedRoot>& roots, double speed) {
  const double limit = -1.15 * depth();
  guesses_.clear();
  for (const RefinedRoot& root : roots) {
    const Complex predicted = root.value + speed * root.velocity;
    if (root.critical || std::max(root.value.real(), predicted.real()) < limit) continue;
    guesses_.push_back(root);
    guesses_.back().value = predicted;
  }
}

void RootFollower::solve(Snapshot& snapshot, std::optional<Complex> critical, bool from_guesses) {
  if (critical)
    guesses_.push_back({.value = *critical, .velocity = 0, .multiplicity = critical_multiplicity()});
  const auto guesses = from_guesses ? std::optional<std::span<const RefinedRoot>>(guesses_) : std::nullopt;
  snapshot.spectrum = solver_.solve(-depth(), -shallowest_edge * depth(), guesses, &snapshot.drift);
  std::vector<RefinedRoot>& roots = snapshot.spectrum.roots;
  // The coefficients carry rounding errors of the size that they have had along the curve.
  for (RefinedRoot& root : roots) root.error = std::max(root.error, 8 * epsilon * greatest_rate_);
  if (const std::optional<std::size_t> index =
          critical ? snapshot.spectrum.nearest(*critical) : std::nullopt) {
    roots[*index].critical = true;
  }
}

void RootFollower::start(const Node& node, std::optional<Complex> critical, const RootHints* hints) {
  read(node, here_);
  crowded_depth_ = hints != nullptr ? hints->depth : RootHints{}.depth;
  if (hints != nullptr) {
    collect_guesses(hints->roots, 0);
  } else if (state_->states() > SpectrumSolver::small_model) {
    crowded_depth_ = solver_.uncrowded_depth(depth());
  }
  solve(here_, critical, hints != nullptr);
}

double RootFollower::look_ahead(const Step& step) {
  read(step.to, next_);
  const CharacteristicMatrix& matrix = state_->root_matrix();
  const Vector& balance = matrix.balance();
  const double scale = std::max({matrix.rate(), least_rate * greatest_rate_, 0.2 * depth()});
  const auto path = [&](std::vector<double> Linearization::*part, std::size_t k) {
    return Cubic<double>{(here_.values.*part)[k], (next_.values.*part)[k],
                         step.from_speed() * (here_.drift.*part)[k],
                         step.to_speed() * (next_.drift.*part)[k]};
  };
  // Stiff entries must not hide the others, so each is also measured against its own size.
  double roughness = 0;
  for (std::size_t k = 0; k < here_.values.coefficients.size(); ++k) {
    const JacobianEntry& entry = matrix.layout().entries[k];
    const Cubic<double> coefficient = path(&Linearization::coefficients, k);
    const double unit = balance[entry.row] / balance[entry.column];
    const double size = std::max(
        {std::abs(coefficient.start), std::abs(coefficient.end), std::min(scale, 4 * depth()) * unit});
    roughness = std::max(roughness, (std::abs(coefficient.defect()) + std::abs(coefficient.sag())) / size);
  }
  const auto travel = [](const Cubic<double>& way) {
    return std::abs(way.end - way.start) + std::abs(way.defect()) + 2 * std::abs(way.sag());
  };
  double delay_change = 0;
  for (std::size_t lag = 1; lag < here_.values.delays.size(); ++lag)
    delay_change = std::max(delay_change, travel(path(&Linearization::delays, lag)));
  // A root on the axis comes back to it each time that ωτ grows by 2π.
  const double height = delay_change > 0 || !here_.values.masses.empty() ? matrix.bounds(0).height : 0;
  double phase = delay_change * height;
  // A gamma kernel acts like a delay only up to its own rate.
  for (std::size_t k = 0; k < here_.values.masses.size(); ++k) {
    const HiddenState& stage = matrix.layout().hidden[k];
    const Cubic<double> mass = path(&Linearization::masses, k);
    phase = std::max(phase, stage.stages * travel(mass) * height /
                                std::hypot(stage.rate, std::min(mass.start, mass.end) * height));
  }
  return std::min(std::sqrt(0.04 / roughness), 2 / phase);
}

Passage RootFollower::follow(const Step& step, std::optional<Complex> critical, Leeway leeway) {
  collect_guesses(here_.spectrum.roots, step.from_speed());
  solve(next_, critical, true);
  const StepEnd from{here_.spectrum, step.from_speed()};
  const StepEnd to{next_.spectrum, step.to_speed()};
  Passage passage = compare(from, to, std::min(leeway, Leeway::touch));
  return passage.certain || leeway != Leeway::flat ? passage : compare(from, to, leeway);
}

void RootFollower::accept() {
  std::swap(here_, next_);
  greatest_rate_ = std::max(greatest_rate_, state_->root_matrix().rate());
  const Spectrum& spectrum = here_.spectrum;
  const auto in_strip = [&](const RefinedRoot& root) {
    return root.value.real() > spectrum.edge && root.value.real() < 0;
  };
  if (state_->states() <= SpectrumSolver::small_model) return;
  const auto followed = std::count_if(spectrum.roots.begin(), spectrum.roots.end(), in_strip);
  const bool has_retreated = spectrum.edge > -shallowest_edge * depth();
  if (has_retreated) crowded_depth_ = -spectrum.edge / shallowest_edge;
  if (followed > SpectrumSolver::crowd) crowded_depth_ = 0.8 * depth();
  if (followed == 0) crowded_depth_ = 1.1 * depth();
}

std::optional<Complex> RootFollower::root_at(const Vector& u, Complex guess) {
  state_->move_to(u.data());
  state_->root_matrix();
  const std::optional<RefinedRoot> root = solver_.refiner().refine(guess);
  if (!root || root->is_real() != (guess.imag() == 0)) return std::nullopt;
  return root->value;
}

int RootFollower::critical_multiplicity() const {
  for (const RefinedRoot& root : here_.spectrum.roots) {
    if (root.critical) return root.multiplicity;
  }
  return 1;
}

}  // namespace hopfline::detail
