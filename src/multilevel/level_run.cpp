#include "src/multilevel/level_run.hpp"

#include "src/ensemble/statistics.hpp"
#include "src/result/components.hpp"

namespace mcmhd {
namespace {

Moments moments_for(const Problem& problem) {
  return {problem.grid, static_cast<int>(problem.time.outputs.size()), false};
}

}  // namespace

LevelRun::Mesh::Mesh(const Workload& of_mesh, Observer& observer)
    : workload(of_mesh), tally(*of_mesh.job, observer), moments(moments_for(of_mesh.job->problem)) {}

LevelRun::LevelRun(const MultilevelPlan& plan, int level, Observer& observer)
    : cost_(plan.cost(level)), fine_(plan.fine(level), observer) {
  if (level == 0) return;
  coarse_.emplace(plan.coarse(level), observer);
  differences_ = moments_for(plan.mesh(level));
}

void LevelRun::check(Farm& farm, Index samples, Observer& observer) {
  Observer deaf;
  fine_.preflight.run(farm, fine_.workload, samples, observer);
  if (coarse_) coarse_->preflight.run(farm, coarse_->workload, samples, deaf);
}

void LevelRun::solve(Farm& farm, Index samples) {
  if (!coarse_ || !differences_) {
    return farm.solve(*fine_.workload.job, added(), samples, [&](const Delivery& delivery) {
      fine_.moments.add(space_, *delivery.snapshots, {0, delivery.count}, counted_);
      fine_.tally.add(delivery);
      counted_ = fine_.tally.counted();
    });
  }
  constexpr Index values_in_window = 16'000'000;
  while (added() < samples) {
    if (added() == window_end_) {
      window_first_ = added();
      window_end_ =
          smaller(samples, added() + larger<Index>(values_in_window / coarse_->workload.job->outputs_length(), 16));
    }
    solve_window(farm, *coarse_, *differences_);
  }
}

void LevelRun::solve_window(Farm& farm, Mesh& coarse, const Moments& differences) {
  const Job &fine_job = *fine_.workload.job, &coarse_job = *coarse.workload.job;
  const Snapshots& twins = window_.open(coarse_job, window_end_ - window_first_, window_first_,
                                        coarse.tally.endings(window_first_, coarse.tally.added() - window_first_));
  farm.solve(coarse_job, coarse.tally.added(), window_end_, [&](const Delivery& delivery) {
    twins.copy(space_, *delivery.snapshots, 0, delivery.first - window_first_, delivery.count);
    coarse.tally.add(delivery);
  });
  farm.solve(fine_job, added(), window_end_, [&](const Delivery& delivery) {
    const Index shift = delivery.first - window_first_;
    std::vector<Ending> own = endings_of(delivery.outcomes),
                        of_twins = coarse.tally.endings(delivery.first, delivery.count);
    Index failed = 0;
    for (int k = 0; k < delivery.count; ++k) {
      if (own[k].status != Status::failed && of_twins[k].status != Status::failed) continue;
      own[k].status = of_twins[k].status = Status::failed;
      ++failed;
    }
    if (failed > 0) {
      describe_slots(*delivery.snapshots, 0, fine_job, delivery.first, own);
      describe_slots(twins, shift, coarse_job, delivery.first, of_twins);
    }
    fine_.moments.add(space_, *delivery.snapshots, {0, delivery.count}, counted_);
    coarse.moments.add(space_, twins, {shift, shift + delivery.count}, counted_);
    differences.add_differences(space_, *delivery.snapshots, {0, delivery.count}, counted_, twins, shift);
    fine_.tally.add(delivery);
    counted_ += delivery.count - failed;
  });
  window_.close();
}

double LevelRun::work_done() const {
  const auto of = [](const Mesh& mesh) {
    return static_cast<double>(mesh.tally.added()) * mesh.workload.job->work_of_one();
  };
  return of(fine_) + (coarse_ ? of(*coarse_) : 0);
}

LevelStatistics LevelRun::statistics() const {
  const Problem& problem = fine_.workload.job->problem;
  LevelStatistics all{problem.grid, statistics_of(problem, fine_.moments, counted_, false), {}, {}};
  if (coarse_) all.coarse = statistics_of(coarse_->workload.job->problem, coarse_->moments, counted_, false);
  all.differences = differences_ ? statistics_of(problem, *differences_, counted_, false) : all.fine;
  return all;
}

Level LevelRun::summary(const LevelStatistics& statistics) const {
  const Grid& grid = statistics.grid;
  return {fine_.workload.job->problem.cells(),
          grid.h,
          added(),
          added() - counted_,
          cost_,
          mean_variance(grid, statistics.differences),
          coarse_ ? correction_of(statistics, coarse_->workload.job->problem.grid)
                  : std::sqrt(mean_square(grid, statistics.fine, &Component::mean))};
}

LevelRecords LevelRun::records() const {
  LevelRecords records{fine_.tally.records(), {}};
  if (!coarse_) return records;
  records.coarse = coarse_->tally.records();
  Result& result = records.fine.result;
  const Result& twins = records.coarse.result;
  for (Index k = 0; k < added(); ++k) {
    if (twins.status[k] == Status::failed) result.status[k] = Status::failed;
    result.split_steps[k] += twins.split_steps[k];
  }
  merge_solves(result.summary, twins.summary);
  return records;
}

Archive LevelRun::save() const {
  Archive saved;
  const auto add = [&](const std::string& name, const Mesh& mesh) {
    saved.put(name + "_preflight", mesh.preflight);
    saved.put(name + "_tally", mesh.tally);
    saved.entries[name + "_moments"] = mesh.moments.save(Moments::kinds);
  };
  saved.put("level", counted_, window_first_, window_end_);
  add("fine", fine_);
  if (!coarse_ || !differences_) return saved;
  add("coarse", *coarse_);
  saved.entries["differences"] = differences_->save(Moments::kinds);
  saved.entries["window"] = window_.save(added() == window_end_ ? 0 : coarse_->tally.added() - window_first_);
  return saved;
}

void LevelRun::restore(const Archive& saved) {
  const auto take = [&](const std::string& name, Mesh& mesh) {
    saved.get(name + "_preflight", mesh.preflight);
    saved.get(name + "_tally", mesh.tally);
    mesh.moments.restore(saved.at(name + "_moments"));
  };
  saved.get("level", counted_, window_first_, window_end_);
  take("fine", fine_);
  if (!coarse_ || !differences_) return;
  take("coarse", *coarse_);
  differences_->restore(saved.at("differences"));
  window_.restore(saved.at("window"));
}

}  // namespace mcmhd
