/* The C interface to `episteer::run_request`, for other languages. All text is UTF-8. */
#ifndef EPISTEER_H
#define EPISTEER_H

#ifdef __cplusplus
extern "C" {
#endif

typedef struct episteer_job episteer_job;

/* The texts last until the call returns. `fraction` is -1 if it is not known. */
typedef void (*episteer_progress)(void* user, const char* step, const char* task, double fraction);

/* Copies the request. Returns null if there is no memory. */
episteer_job* episteer_create(const char* request);

/* Runs the job, and returns its reply, which lasts until the job is freed or run again; null if
   there is no memory for it. `progress` may be null. */
const char* episteer_run(episteer_job* job, episteer_progress progress, void* user);

/* Asks the job to stop. Safe from any thread, from `progress`, and before the job has begun. */
void episteer_cancel(episteer_job* job);

/* The job must not be running. */
void episteer_free(episteer_job* job);

#ifdef __cplusplus
}
#endif

#endif
