#include "src/farm/workshop.hpp"

#include "kernels/base/stopwatch.hpp"
#include "kernels/reductions/survey.hpp"
#include "src/farm/batch_runner.hpp"
#include "src/farm/contributions.hpp"

namespace mcmhd {

/// Each is made when it is first needed.
struct Workshop::Tools {
  std::optional<InitialStates> initial;
  std::optional<Batch> surveyed;
  std::vector<InitialSurvey> surveys;
  std::optional<BatchRunner> runner;
  std::optional<Snapshots> arrived;
};

Workshop::Workshop(Agenda agenda) : agenda_(std::move(agenda)), tools_(std::make_unique<Tools>()) {}

Workshop::~Workshop() = default;

void Workshop::clear() { tools_ = std::make_unique<Tools>(); }

void Workshop::start(const Part& part, const std::vector<Archive>& records) {
  const Stopwatch watch;
  if (part.job != part_.job || part.survey != part_.survey || part.capacity != part_.capacity) clear();
  part_ = part;
  const Job& job = *agenda_.at(part.job).job;
  const Plan& plan = *agenda_.at(part.job).plan;
  Tools& tools = *tools_;
  const Space space;
  const InitialStates& initial =
      tools.initial ? *tools.initial : tools.initial.emplace(space, job, plan.initial, part.capacity);
  if (part.survey) {
    Batch& batch = tools.surveyed ? *tools.surveyed : tools.surveyed.emplace(job.problem.grid, part.capacity);
    initial.load(space, part.first, part.count, batch);
    tools.surveys = survey_initial_states(space, batch, job.shapes);
  } else {
    (tools.runner ? *tools.runner : tools.runner.emplace(job, plan, part.capacity, initial))
        .start(part.first, part.count, records);
  }
  // A job that is too short for one part gets ahead only by what is saved of it.
  part_matters_ = !has_solved_ || !records.empty();
  part_seconds_ = 0;
  seconds_initial_data += watch.seconds();
}

bool Workshop::advance(double seconds) {
  if (!tools_->runner) return true;
  const Stopwatch watch;
  const bool done = tools_->runner->advance(seconds);
  if (done && agenda_[part_.job].job->timed) phase_shares = tools_->runner->phase_shares();
  has_solved_ = has_solved_ || done;
  part_seconds_ += watch.seconds();
  seconds_stepping += watch.seconds();
  return done;
}

double Workshop::fraction_done() const { return tools_->runner ? tools_->runner->fraction_done() : 0; }

std::vector<Archive> Workshop::records() const {
  if (tools_->runner) return tools_->runner->records();
  std::vector<Archive> records(part_.count);
  for (int k = 0; k < part_.count; ++k) records[k].put("survey", tools_->surveys[k]);
  return records;
}

std::vector<Archive> Workshop::records_worth_saving() const {
  if (part_matters_ || part_seconds_ > 1) return records();
  return {};
}

Delivery Workshop::delivery() const {
  if (tools_->runner) return tools_->runner->delivery();
  return {part_.first, part_.count, tools_->surveys, {}, {}, {}, nullptr};
}

Delivery Workshop::delivery(const Part& part, const std::vector<Archive>& records) {
  Delivery done{part.first, part.count, {}, {}, {}, {}, nullptr};
  if (part.survey) {
    for (const Archive& record : records) record.get("survey", done.surveys.emplace_back());
    return done;
  }
  const Job& job = *agenda_.at(part.job).job;
  std::optional<Snapshots>& held = tools_->arrived;
  const Snapshots& arrived =
      held ? *held : held.emplace(job.problem.grid, part.capacity, static_cast<int>(job.problem.time.outputs.size()));
  for (int k = 0; k < part.count; ++k) {
    records[k].get("outcome", done.outcomes.emplace_back());
    records[k].get("invariants", done.invariants.emplace_back());
    upload(arrived.slot(k), records[k].at("outputs", arrived.slot_length()));
    if (!job.history) continue;
    const Archive::Values& history = records[k].at("history", job.history_length());
    done.history.insert(done.history.end(), history.begin(), history.end());
  }
  describe_slots(arrived, 0, job, part.first, endings_of(done.outcomes));
  done.snapshots = &arrived;
  return done;
}

}  // namespace mcmhd
