#include "hopfline/proof/equilibria.hpp"

#include <algorithm>

#include "hopfline/proof/unproved.hpp"

namespace hopfline::detail::proof {
namespace {

// No tube is thinner, relative to the sizes, so that it can hold a point that is enclosed in another way.
constexpr double thinnest_tube = 0x1p-80;
// Neighbouring pieces overlap by this share, which is far more than rounding takes from them.
constexpr double overlap = 0x1p-34;

TaylorModel row_times(const BallMatrix& matrix, int row,
                      const std::function<const TaylorModel&(int)>& vector) {
  TaylorModel sum;
  for (int k = 0; k < matrix.size(); ++k) {
    if (!vector(k).is_zero()) sum += vector(k) * matrix(row, k);
  }
  return sum;
}

/// a + factor · Z r, as single numbers that are no smaller.
Balls bound_on(const Balls& a, double factor, const BallMatrix& z, const Balls& r) {
  Balls result = z * r;
  for (std::size_t i = 0; i < a.size(); ++i) result[i] = (a[i] + factor * result[i]).most();
  return result;
}

}  // namespace

Balls Piece::at(const Ball& sigma) const {
  Balls values;
  for (const TaylorModel& coordinate : point) values.push_back(coordinate.at(sigma));
  return values;
}

Balls Piece::range() const {
  Balls values;
  for (const TaylorModel& coordinate : point) values.push_back(coordinate.range());
  return values;
}

bool Piece::holds(const Balls& other) const {
  const Ball sigma = sigma_of(other);
  if (!(-1 < sigma && sigma < 1)) return false;
  for (int i = 0; i < std::ssize(point); ++i) {
    const Ball gap = (other[i] - point[i].polynomial().at(sigma)).most();
    if (i != chart && !gap.is_zero() && !(gap < tube[i])) return false;
  }
  return true;
}

Equilibria::Equilibria(Equations& model, const std::vector<Balls>& guesses, double width)
    : Desingularization(model, guesses, width), equations(model) {
  std::vector<NodeId> derivatives;
  for (int coordinate = 0; coordinate <= parameter(); ++coordinate) {
    if (is_held[coordinate]) continue;
    free_.push_back(coordinate);
    const std::vector<NodeId> column = model.formulas.derivatives(equations_, [&](const GraphNode& leaf) {
      return (leaf.operation == Operation::state ? leaf.operands[0] : parameter()) == coordinate
                 ? Graph::one
                 : Graph::zero;
    });
    derivatives.insert(derivatives.end(), column.begin(), column.end());
  }
  derivatives.insert(derivatives.end(), equations_.begin(), equations_.end());
  derivatives.insert(derivatives.end(), held_rates_.begin(), held_rates_.end());
  residual_ = {model.formulas, equations_};
  derivatives_ = {model.formulas, derivatives};
}

std::vector<int> Equilibria::unknowns(int chart) const {
  std::vector<int> others = free_;
  std::erase(others, chart);
  return others;
}

const TaylorModel& Equilibria::entry(const TaylorModels& derivatives, int row, int coordinate) const {
  const auto column = std::lower_bound(free_.begin(), free_.end(), coordinate) - free_.begin();
  return derivatives[column * (free_.size() - 1) + row];
}

BallMatrix Equilibria::jacobian(const TaylorModels& derivatives, int chart) const {
  const std::vector<int> columns = unknowns(chart);
  BallMatrix matrix(static_cast<int>(columns.size()));
  for (int i = 0; i < matrix.size(); ++i) {
    for (int j = 0; j < matrix.size(); ++j) matrix(i, j) = entry(derivatives, i, columns[j]).centre();
  }
  return matrix;
}

std::optional<Balls> Equilibria::tangent(const Balls& box, int chart) const {
  const TaylorModels derivatives = derivatives_({box.begin(), box.end()});
  const std::optional<BallMatrix> inverse = jacobian(derivatives, chart).inverse();
  if (!inverse) return std::nullopt;
  const std::vector<int> others = unknowns(chart);
  Balls direction(box.size());
  direction[chart] = 1;
  for (int i = 0; i < inverse->size(); ++i) {
    for (int k = 0; k < inverse->size(); ++k)
      direction[others[i]].add_product(-(*inverse)(i, k), entry(derivatives, k, chart).centre());
  }
  return direction;
}

int Equilibria::best_chart(const Balls& point) const {
  const auto speed = [&](const Balls& direction, int i) {
    return is_ratio(i) ? 0 : direction[i].rough_size() / sizes[i];
  };
  try {
    for (auto trial = free_.rbegin(); trial != free_.rend(); ++trial) {
      if (const std::optional<Balls> direction = tangent(point, *trial))
        return *std::max_element(free_.begin(), free_.end(),
                                 [&](int a, int b) { return speed(*direction, a) < speed(*direction, b); });
    }
  } catch (const Undefined&) {
    // `enclose` will say so.
  }
  return parameter();
}

double Equilibria::correct(Piece& piece, const BallMatrix& inverse,
                           std::span<const TaylorModel> values) const {
  const std::vector<int> others = unknowns(piece.chart);
  double change = 0;
  for (int i = 0; i < inverse.size(); ++i) {
    const TaylorModel step = row_times(inverse, i, [&](int k) -> const TaylorModel& { return values[k]; });
    piece.point[others[i]] = (piece.point[others[i]] - step).polynomial();
    change = std::max(change, step.centre().rough_size() / sizes[others[i]]);
  }
  return change;
}

std::optional<BallMatrix> Equilibria::converge(Piece& piece) const {
  constexpr int most_iterations = 12;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const TaylorModels derivatives = derivatives_(piece.point);
    std::optional<BallMatrix> inverse = jacobian(derivatives, piece.chart).rough_inverse();
    if (!inverse) break;
    const std::span values = std::span(derivatives).last(equations_.size() + held_rates_.size());
    const double change = correct(piece, *inverse, values);
    // The next would be at the level of rounding, and the inverse is then as good as the steps below need.
    if (change <= std::ldexp(1, -3 * Precision::bits() / 4)) return inverse;
  }
  return std::nullopt;
}

// Let Y be the rough inverse and ȳ the polynomials. If |Y G(ȳ)| ≤ e, and |I − Y G′| ≤ Z within r of ȳ, and
// e + Z r < r, then y ↦ y − Y G(y) is a contraction of that tube into itself.
bool Equilibria::verify(Piece& piece, const BallMatrix& inverse) const {
  constexpr int most_tubes = 4;
  constexpr int iterations = 8;
  const std::vector<int> others = unknowns(piece.chart);
  const int size = inverse.size();
  const TaylorModels values = residual_(piece.point);
  Balls defect;
  Balls margin;
  for (int i = 0; i < size; ++i) {
    defect.push_back(row_times(inverse, i, [&](int k) -> const TaylorModel& { return values[k]; }).most());
    margin.push_back((4 * defect[i] + thinnest_tube * sizes[others[i]]).most());
  }
  Balls radius = margin;
  for (int attempt = 0; attempt < most_tubes; ++attempt) {
    TaylorModels tube = piece.point;
    for (int i = 0; i < size; ++i) tube[others[i]] = tube[others[i]].polynomial(radius[i]);
    const TaylorModels derivatives = derivatives_(tube);
    const auto held_rates = std::span(derivatives).last(held_rates_.size());
    if (!std::all_of(held_rates.begin(), held_rates.end(), std::mem_fn(&TaylorModel::is_zero))) return false;
    BallMatrix z(size);
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < size; ++j) {
        const auto column = [&](int k) -> const TaylorModel& { return entry(derivatives, k, others[j]); };
        z(i, j) = (row_times(inverse, i, column) - Ball(i == j ? 1 : 0)).most();
      }
      if (!(z(i, i) < 1)) return false;
    }
    Balls error = bound_on(defect, 1, z, radius);
    if (!std::equal(error.begin(), error.end(), radius.begin(), std::less())) {
      // A tube of another shape may do.
      for (int k = 0; k < iterations; ++k) radius = bound_on(margin, 1.25, z, radius);
      continue;
    }
    for (int k = 0; k < iterations; ++k) error = bound_on(defect, 1, z, error);
    piece.tube.resize(piece.point.size());
    for (int i = 0; i < size; ++i) {
      piece.point[others[i]] = piece.point[others[i]].polynomial(error[i]);
      piece.tube[others[i]] = radius[i];
    }
    return true;
  }
  return false;
}

std::optional<Piece> Equilibria::enclose(int chart, const Ball& centre, const Ball& half, Balls guess) const {
  fault_ = "the equations are singular there, as where two branches cross and no population dies out";
  Piece piece{chart, centre, half, TaylorModels(guess.size())};
  for (const int i : free_) piece.point[i] = (i == chart ? centre : guess[i]).middle();
  try {
    const std::optional<BallMatrix> inverse = converge(piece);
    if (!inverse) return std::nullopt;
    piece.point[chart] = TaylorModel::in_sigma(centre, half);
    // Each such step makes one more coefficient right.
    for (int k = 0; k < TaylorModel::highest_order && !half.is_zero(); ++k)
      correct(piece, *inverse, residual_(piece.point));
    if (verify(piece, *inverse)) return piece;
  } catch (const Undefined& failure) {
    fault_ = failure.what();
  }
  return std::nullopt;
}

std::optional<Piece> Equilibria::part_of(const Piece& whole, double low, double high) const {
  const Ball sigma = (Ball(low) + high) / 2;
  std::optional<Piece> part =
      enclose(whole.chart, (whole.centre + whole.half * sigma).middle(),
              (whole.half * (high - sigma) * (1 + overlap)).middle(), whole.at(sigma));
  if (!part || whole.holds(part->at(0))) return part;
  // Its own remainder may be too wide to show that it is the same branch.
  const std::optional<Piece> common = enclose(whole.chart, part->centre, 0, part->at(0));
  return common && whole.holds(common->range()) && part->holds(common->range()) ? part : std::nullopt;
}

}  // namespace hopfline::detail::proof
