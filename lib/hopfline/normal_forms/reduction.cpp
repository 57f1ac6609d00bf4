#include "hopfline/normal_forms/reduction.hpp"

namespace hopfline::detail {
namespace {

/// The mode whose root equals Σ α_i λ_i whatever the frequencies are, or −1.
int resonance(const Exponents& powers, std::span<const Mode> modes) {
  const int count = static_cast<int>(modes.size());
  for (int candidate = 0; candidate < count; ++candidate) {
    Exponents rest = powers;
    --rest[candidate];
    bool balanced = true;
    for (int k = 0; k < count; ++k)
      balanced = balanced && (modes[k].lambda.imag() <= 0 || rest[k] == rest[k + 1]);
    if (balanced) return candidate;
  }
  return -1;
}

/// Solves Δ(λ) x = right_side at a simple root, for a right side in the range, with p Δ′ x = 0.
ComplexVector solve_at_root(CharacteristicMatrix& matrix, const Mode& mode, const ComplexVector& right_side) {
  // Iterative refinement with factors from beside the root, where they are regular.
  constexpr int passes = 4;
  const double scale =
      std::max(modulus(mode.lambda), std::min(accuracy::visible * matrix.rate(), 1 / matrix.longest_delay()));
  matrix.factor(mode.lambda + accuracy::same_point * (scale > 0 ? scale : matrix.unit()));
  matrix.move_to(mode.lambda);
  ComplexVector solution = ComplexVector::Zero(matrix.size());
  ComplexVector correction;
  for (int pass = 0; pass < passes; ++pass) {
    matrix.multiply(0, solution, correction);
    correction = right_side - correction;
    matrix.solve(correction);
    solution += correction;
    solution -= matrix.form(1, mode.p, solution) * mode.q;
  }
  return solution;
}

}  // namespace

Reduction::Reduction(const Tape& tape, const std::vector<Exponents>& targets)
    : tape_(&tape), jets_(tape, Monomials(targets)), terms_(jets_.monomials().size()) {}

const Reduction::Term& Reduction::term(const Exponents& powers) const {
  return terms_.at(jets_.monomials().find(powers).value_or(-1));
}

/// Integrates the part of ∂H/∂z · ż that comes from nonlinear terms of both.
void Reduction::add_lower_orders(int index) {
  const Monomials& monomials = jets_.monomials();
  std::vector<ComplexVector>& polynomial = terms_[index].polynomial;
  for (int inner = 0; degree_of(monomials[inner]) < degree_of(monomials[index]); ++inner) {
    const int variable = terms_[inner].resonant_with;
    if (variable < 0) continue;
    Exponents outer = monomials[index];
    for (std::size_t k = 0; k < outer.size(); ++k) outer[k] -= monomials[inner][k];
    ++outer[variable];
    const std::optional<int> source = monomials.find(outer);
    if (!source) continue;
    const std::vector<ComplexVector>& lower = terms_[*source].polynomial;
    polynomial.resize(std::max(polynomial.size(), lower.size() + 1), ComplexVector::Zero(tape_->states));
    for (std::size_t k = 0; k < lower.size(); ++k) {
      polynomial[k + 1] +=
          terms_[inner].coefficient * (outer[variable] / (static_cast<double>(k) + 1)) * lower[k];
    }
  }
}

void Reduction::solve_term(int index, CharacteristicMatrix& matrix, std::span<const Mode> modes) {
  const Monomials& monomials = jets_.monomials();
  const bool is_needed = degree_of(monomials[index]) < monomials.degree();
  Term& term = terms_[index];
  term.forcing.resize(tape_->states);
  for (int row = 0; row < tape_->states; ++row) term.forcing[row] = jets_[tape_->outputs[row]][index];
  term.resonant_with = resonance(monomials[index], modes);
  if (!is_needed && term.resonant_with < 0) return;
  term.polynomial.resize(1);
  add_lower_orders(index);
  matrix.move_to(term.exponent);
  right_side_ = term.forcing;
  for (std::size_t k = 1; k < term.polynomial.size(); ++k) {
    matrix.multiply(static_cast<int>(k), term.polynomial[k], product_);
    right_side_ -= product_;
  }
  if (term.resonant_with < 0) {
    matrix.factor(term.exponent);
    matrix.solve(right_side_);
    term.polynomial[0] = right_side_;
    return;
  }
  const Mode& mode = modes[term.resonant_with];
  term.coefficient = bilinear(mode.p, right_side_);
  term.scale = mode.p.cwiseAbs2().cwiseProduct(right_side_.cwiseAbs2()).cwiseSqrt().sum();
  if (!is_needed) return;
  term.polynomial.resize(std::max<std::size_t>(term.polynomial.size(), 2),
                         ComplexVector::Zero(tape_->states));
  term.polynomial[1] += term.coefficient * mode.q;
  matrix.multiply(1, mode.q, product_);
  term.polynomial[0] = solve_at_root(matrix, mode, right_side_ - term.coefficient * product_);
}

void Reduction::compute(const Evaluator& base, CharacteristicMatrix& matrix, std::span<const Mode> modes) {
  const Monomials& monomials = jets_.monomials();
  jets_.clear_history();
  for (int index = 0; index < monomials.size(); ++index) {
    const Exponents& powers = monomials[index];
    Term& term = terms_[index];
    term.exponent = 0;
    for (std::size_t k = 0; k < modes.size(); ++k)
      term.exponent += static_cast<double>(powers[k]) * modes[k].lambda;
    if (degree_of(powers) == 1) {
      term.polynomial.resize(1);
      term.polynomial[0] = modes[std::find(powers.begin(), powers.end(), 1) - powers.begin()].q;
    } else {
      if (degree_of(powers) > degree_of(monomials[index - 1])) jets_.run(base, false);
      solve_term(index, matrix, modes);
    }
    if (degree_of(powers) < monomials.degree())
      jets_.set_history(base, index, term.exponent, term.polynomial);
  }
}

}  // namespace hopfline::detail
