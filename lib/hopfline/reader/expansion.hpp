#pragma once

#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "hopfline/expression/graph.hpp"
#include "hopfline/reader/gamma_kernels.hpp"
#include "hopfline/reader/integration.hpp"
#include "hopfline/reader/symbols.hpp"

namespace hopfline::detail {

/// Turns formulas into graph nodes, expanding fixed quantities, functions, sums and integrals where they are
/// reached. It keeps its own stack, since a chain of definitions may be thousands long.
class Expansion {
 public:
  Expansion(Graph& graph, const Symbols& symbols, Messages& messages, const Discretisation& discretisation);

  NodeId expand(const Definition& definition);

  /// Each lag, with the place where it was first used.
  [[nodiscard]] const std::map<NodeId, Place>& lags() const { return delays_.lags(); }
  [[nodiscard]] const std::set<NodeId>& node_lags() const { return delays_.node_lags(); }
  /// Those so far, but for any inside another.
  [[nodiscard]] const std::vector<Quadrature>& quadratures() const { return quadratures_; }
  [[nodiscard]] const std::set<NodeId>& window_widths() const { return window_widths_; }
  [[nodiscard]] bool has_distributed_delays() const { return !rule_.empty(); }
  GammaKernels& gamma_kernels() { return gamma_kernels_; }
  /// The second argument of each `mod`, with the place where it was first used.
  [[nodiscard]] const std::map<NodeId, Place>& moduli() const { return moduli_; }
  [[nodiscard]] bool has_reached(const Definition& definition) const { return open_.contains(&definition); }
  /// Throws once a limit is passed, after which nothing more can be expanded.
  void check_limits(Place place) const;

 private:
  struct Frame {
    const Definition* owner = nullptr;
    std::span<const Term> terms;
    std::size_t next = 0;
    std::vector<NodeId> arguments{};
    bool is_sum = false;
    double counter = 0;
    double last = 0;
    /// The variables of the integrals round it, the innermost last.
    std::vector<std::pair<std::string_view, NodeId>> variables{};
    std::optional<Integration> integration{};
  };

  void enter(const Definition& definition, Place place, std::vector<NodeId> arguments = {});
  void leave();
  void step(const Term& term);
  void push_name(const Term& term);
  void check_case(const Term& term, const std::string& meaning);
  void push_symbol(Symbol symbol, Place place);
  void call(const Term& term);
  void shift(const Term& term);
  void begin_sum(const Term& term);
  void skip_integrand(const Term& term);
  void begin_integral(const Term& term);
  void continue_integral(Integration& integration);
  void apply_gamma_kernel(const Term& term, std::span<const NodeId> arguments);
  void note_quadrature(const Quadrature& sums);
  std::span<const GaussPoint> rule();
  /// Whether the present formula is an integrand at a node of its rule, or is called from one.
  [[nodiscard]] bool is_at_a_node();
  /// Fails if the name is a state with more primes than it has as a state.
  void refuse_derivative(const Term& term) const;
  double pop_whole_number(Place place);

  Graph& graph_;
  const Symbols& symbols_;
  Messages& messages_;
  std::vector<Frame> frames_;
  std::vector<NodeId> values_;
  std::unordered_map<const Definition*, NodeId> known_;
  std::unordered_map<const Definition*, bool> open_;
  std::unordered_map<const Definition*, std::unordered_set<std::string_view>> names_in_;
  int order_;
  std::vector<GaussPoint> rule_;  // Made on first use.
  Delays delays_;
  GammaKernels gamma_kernels_;
  std::vector<Quadrature> quadratures_;
  std::set<NodeId> window_widths_;
  std::map<NodeId, Place> moduli_;
  std::size_t steps_ = 0;
};

}  // namespace hopfline::detail
