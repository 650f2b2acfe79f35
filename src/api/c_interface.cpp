#include "episteer/episteer.h"
#include "episteer/request.hpp"

struct episteer_job {
  std::string request;
  std::string reply;
  std::atomic<bool> stop = false;
};

episteer_job* episteer_create(const char* request) try {
  return new episteer_job{request != nullptr ? request : ""};
} catch (const std::bad_alloc&) {
  return nullptr;
}

const char* episteer_run(episteer_job* job, episteer_progress progress, void* user) try {
  episteer::RequestControl control{.stop = &job->stop};
  if (progress != nullptr) {
    control.on_progress = [=](const episteer::ProgressEvent& event) {
      progress(user, event.step.c_str(), event.task.c_str(), event.fraction);
    };
  }
  job->reply = episteer::run_request(job->request, control);
  return job->reply.c_str();
} catch (const std::bad_alloc&) {
  return nullptr;
}

void episteer_cancel(episteer_job* job) { job->stop = true; }

void episteer_free(episteer_job* job) { delete job; }
