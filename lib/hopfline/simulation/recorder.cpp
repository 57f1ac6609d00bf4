#include "hopfline/simulation/recorder.hpp"

#include <algorithm>

#include "hopfline/error.hpp"

namespace hopfline::detail {
namespace {

// A figure is about so many pixels wide. Large models get fewer spans and closing steps, to bound the memory.
constexpr std::size_t most_spans = 1000;
constexpr std::size_t most_cells = 50'000;

std::unique_ptr<Tape> aux_tape(const ModelData& model) {
  return std::make_unique<Tape>(model, nodes_of(model.aux), std::vector<int>{});
}

}  // namespace

Recorder::Recorder(const Problem& problem, double until, double interval, Trajectory& trajectory)
    : trajectory_(trajectory),
      until_(until),
      interval_(interval),
      tape_(aux_tape(problem.model)),
      aux_(*tape_, problem.parameters),
      row_(problem.model.own_count() + problem.model.aux.size()),
      spans_(std::clamp<std::size_t>(most_cells / row_.size(), 1, most_spans)),
      extremes_(spans_ * row_.size(), {{{0, infinity}, {0, -infinity}}}),
      directions_(problem.model.own_count()) {
  trajectory.columns = problem.model.own_states();
  for (const NamedNode& column : problem.model.aux) trajectory.columns.push_back(column.name);
  if (aux_.shortest_fixed_delay() < 0) throw InputError("a delay in an aux quantity is negative");
}

std::size_t Recorder::steps_needed() const { return std::max(spans_, steps_for_moving_lags(*tape_)); }

const std::vector<double>& Recorder::row_at(const Dynamics& dynamics, const Segment* step, double t) {
  const std::size_t n = directions_.size();
  const auto state_at = [&](int state, double delay) {
    if (delay < 0) return std::nan("");
    return step != nullptr && delay == 0 ? step->state(state, t) : dynamics.past(state, t - delay);
  };
  for (int i = 0; i < tape_->own_states(); ++i) row_[i] = state_at(i, 0);
  if (tape_->outputs.empty()) return row_;
  if (tape_->model != &dynamics.model()) {
    tape_ = aux_tape(dynamics.model());
    aux_ = Evaluator(*tape_, dynamics.parameters);
  }
  aux_.set_time(t);
  aux_.set_history(state_at);
  aux_.run_outputs();
  for (std::size_t k = 0; k < tape_->outputs.size(); ++k) row_[n + k] = aux_.output(k);
  return row_;
}

void Recorder::add_sample(const Dynamics& dynamics, const Segment* step, double t) {
  const std::vector<double>& row = row_at(dynamics, step, t);
  trajectory_.times.push_back(t);
  trajectory_.values.insert(trajectory_.values.end(), row.begin(), row.end());
}

std::size_t Recorder::span_of(double t) const {
  return std::min(static_cast<std::size_t>(t / until_ * static_cast<double>(spans_)), spans_ - 1);
}

void Recorder::offer(std::size_t column, double t, double value) {
  auto& [least, greatest] = extremes_[span_of(t) * row_.size() + column];
  if (value < least[1]) least = {t, value};
  if (value > greatest[1]) greatest = {t, value};
}

void Recorder::offer_row(double t, const std::vector<double>& row) {
  for (std::size_t column = 0; column < row.size(); ++column) offer(column, t, row[column]);
}

void Recorder::begin(const Dynamics& dynamics) {
  add_sample(dynamics, nullptr, 0);
  offer_row(0, row_);
}

void Recorder::add(const Dynamics& dynamics, const Segment& step) {
  ++steps_;
  const auto next = [&] { return interval_ * static_cast<double>(trajectory_.times.size()); };
  while (next() <= step.end && next() < until_ - accuracy::same_point * interval_)
    add_sample(dynamics, &step, next());

  // A state is extreme at a turn or at an end of a span. An `aux` quantity has no polynomial to search.
  for (int i = 0; i < tape_->own_states(); ++i)
    step.find_turns(i, directions_[i], [&](double t, bool) { offer(i, t, step.state(i, t)); });
  for (std::size_t span = span_of(step.start) + 1; span <= span_of(step.end); ++span) {
    const double t =
        std::clamp(until_ * static_cast<double>(span) / static_cast<double>(spans_), step.start, step.end);
    offer_row(t, row_at(dynamics, &step, t));
  }
  for (int k = 1; k <= step.detail && !tape_->outputs.empty(); ++k) {
    const double t = std::lerp(step.start, step.end, 1.0 * k / step.detail);
    offer_row(t, row_at(dynamics, &step, t));
  }
}

void Recorder::add_closing_stretch(const Dynamics& dynamics) {
  const History& history = dynamics.history();
  const double oldest = history.recent(history.size() - 1).start;
  for (std::size_t age = std::min(history.size(), spans_); age-- > 0;) {
    const Segment& step = history.recent(age);
    if (oldest > 0 && step.start - longest_delay() < oldest) continue;
    for (int k = 1; k <= step.detail; ++k) {
      trajectory_.closing_times.push_back(std::lerp(step.start, step.end, 1.0 * k / step.detail));
      const std::vector<double>& row = row_at(dynamics, &step, trajectory_.closing_times.back());
      trajectory_.closing_values.insert(trajectory_.closing_values.end(), row.begin(), row.end());
    }
  }
}

void Recorder::finish(const Dynamics& dynamics) {
  if (dynamics.time() > trajectory_.times.back()) add_sample(dynamics, nullptr, dynamics.time());
  offer_row(dynamics.time(), row_at(dynamics, nullptr, dynamics.time()));
  trajectory_.extremes.resize(row_.size());
  for (std::size_t cell = 0; cell < extremes_.size(); ++cell) {
    auto [first, second] = extremes_[cell];
    if (first[1] > second[1]) continue;
    if (first[0] > second[0]) std::swap(first, second);
    std::vector<PlanePoint>& points = trajectory_.extremes[cell % row_.size()];
    points.push_back(first);
    if (second != first) points.push_back(second);
  }
  // No step is longer than the samples' spacing, so many more steps mean motion between the samples.
  if (steps_ > 3 * trajectory_.times.size() / 2 && spans_ > 1) add_closing_stretch(dynamics);
}

}  // namespace hopfline::detail
