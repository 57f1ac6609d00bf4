// The part of `Expansion` that reads `integral` and `gamma_delay`.
#include <algorithm>

#include "hopfline/reader/expansion.hpp"

namespace hopfline::detail {

std::span<const GaussPoint> Expansion::rule() {
  if (rule_.empty()) rule_ = gauss_rule(order_);
  return rule_;
}

bool Expansion::is_at_a_node() {
  for (auto frame = frames_.rbegin(); frame != frames_.rend(); ++frame, ++steps_) {
    if (frame->integration && frame->integration->is_at_a_node()) return true;
    // A fixed quantity is the same wherever it is used.
    if (frame->arguments.empty() && frame->variables.empty()) break;
  }
  return false;
}

void Expansion::note_quadrature(const Quadrature& sums) {
  const bool is_inner = std::any_of(frames_.begin(), frames_.end(),
                                    [](const Frame& frame) { return frame.integration.has_value(); });
  steps_ += frames_.size() / 32;
  if (!is_inner) quadratures_.push_back(sums);
}

/// The limits come first. If the file has an `integral` of its own, all four are plain arguments.
void Expansion::skip_integrand(const Term& term) {
  if (symbols_.find("integral", term.place)) return;
  if (term.name.empty())
    messages_.fail(term.place, "write an integral as integral(F, s, LO, HI), where s is a name");
  if (term.name == "t")
    messages_.fail(term.place, "'t' is the time; give the variable of this integral another name");
  frames_.back().next += term.count + 1;
}

void Expansion::begin_integral(const Term& term) {
  const Frame& outer = frames_.back();
  const std::size_t head = outer.next - 1 - term.reach;
  const Term& integrand = outer.terms[head];
  const Integration integration(graph_, rule(), values_[values_.size() - 2], values_.back(), term.place);
  values_.resize(values_.size() - 2);
  delays_.expect_many();
  Frame body{.owner = outer.owner,
             .terms = outer.terms.subspan(head + 1, integrand.count),
             .arguments = outer.arguments,
             .counter = outer.counter,
             .variables = outer.variables,
             .integration = integration};
  body.variables.emplace_back(integrand.name, integration.abscissa());
  frames_.push_back(std::move(body));
}

void Expansion::continue_integral(Integration& integration) {
  Frame& frame = frames_.back();
  if (integration.add(values_.back())) {
    values_.pop_back();
    frame.variables.back().second = integration.abscissa();
    frame.next = 0;
    return;
  }
  const Quadrature sums = integration.sums();
  for (const NodeId factor : integration.factors_of_width()) {
    if (graph_[factor].dependence == on_parameter) window_widths_.insert(factor);
  }
  values_.back() = graph_.multiply(integration.width(), sums.mean);
  frames_.pop_back();
  note_quadrature(sums);
}

void Expansion::apply_gamma_kernel(const Term& term, std::span<const NodeId> arguments) {
  if (arguments.size() != 3)
    messages_.fail(term.place, "write a gamma kernel as gamma_delay(F, MEAN, SHAPE)");
  const Quadrature sums =
      gamma_kernels_.apply({arguments[0], arguments[1], arguments[2], term.place}, rule());
  if (sums.magnitude != Graph::zero) note_quadrature(sums);
  values_.push_back(sums.mean);
}

}  // namespace hopfline::detail
