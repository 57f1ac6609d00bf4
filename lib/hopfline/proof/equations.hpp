#pragma once

#include "hopfline/options.hpp"
#include "hopfline/proof/formulas.hpp"

namespace hopfline::detail::proof {

/// x′(t) = Σ A_j x(t − τ_j), as its nonzero entries.
struct LinearEquation {
  struct Entry {
    int row;
    int column;
    int lag;
    TaylorModel value;
  };

  /// exp(−λτ) for one of the lags, at a single point.
  [[nodiscard]] Ball delay_factor(int lag, const Ball& lambda) const {
    return (-lambda * lags[lag].centre()).series(Function::exp, 1)[0];
  }

  int states = 0;
  std::vector<Entry> entries{};
  TaylorModels lags{};  ///< The first is zero.
};

/// A model exactly as its text and the options read, with at most one parameter left free.
///
/// A *point* begins with the states, and ends with that parameter.
class Equations {
 public:
  /// `varied` may be empty. Throws Unproved for a model outside the scope of proofs.
  Equations(const ModelData& model, const Options& options, const std::string& varied);
  Equations(const Equations&) = delete;
  Equations& operator=(const Equations&) = delete;
  ~Equations() = default;

  [[nodiscard]] int states() const { return static_cast<int>(rates.size()); }
  /// The exact value that the user has meant by this one, for the varied parameter.
  [[nodiscard]] Ball meant_by(double value);

  /// Throws Unproved unless no lag is negative while the parameter is between these values, as they are
  /// meant.
  void require_causal(double low, double high);

  // These throw Undefined unless the equations are smooth at every point.

  [[nodiscard]] LinearEquation linearized(const TaylorModels& point) const;
  [[nodiscard]] LinearEquation linearized(const Balls& point) const;

  /// A change of the history: for each slot, and then for the parameter.
  using Direction = Balls;
  /// θ ↦ v exp(λθ), for the lags of a linearization at a single point.
  [[nodiscard]] Direction exponential(const Balls& v, const Ball& lambda, const LinearEquation& linear) const;
  /// The constant history of a change of the point.
  [[nodiscard]] Direction constant(const Balls& change) const;
  /// The second or the third derivative of the equations, in these directions.
  [[nodiscard]] Balls form(const Balls& point, const std::vector<Direction>& directions) const;
  /// The derivative of each lag with respect to the parameter.
  [[nodiscard]] Balls lag_slopes(const Balls& point) const;

  Formulas formulas;
  std::vector<NodeId> rates;

 private:
  /// A state at a lag.
  struct Slot {
    int state;
    int lag;
  };

  [[nodiscard]] NodeId exactly(double value);
  void list_slots();
  void differentiate();
  [[nodiscard]] int slot_of(const GraphNode& leaf) const;
  [[nodiscard]] std::string text_of(std::size_t parameter, double value) const;

  const Options& options_;
  std::vector<std::string> names_;  // Of the parameters.
  std::optional<std::size_t> varied_;
  std::vector<NodeId> lags_ = {Graph::zero};
  std::vector<Slot> slots_;
  std::vector<LinearEquation::Entry> pattern_;
  Program linear_;  // The entries, the lags, and the rates, which must have values too.
  Program lag_slopes_;
  std::array<Program, 2> forms_;
};

}  // namespace hopfline::detail::proof
