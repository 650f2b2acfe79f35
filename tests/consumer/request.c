#include <stdio.h>

#include <episteer/episteer.h>

int main(void) {
  episteer_job* job = episteer_create("{\"command\": \"analyze\", \"example\": \"sir\"}");
  puts(episteer_run(job, NULL, NULL));
  episteer_free(job);
}
