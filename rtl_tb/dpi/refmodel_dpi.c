/* Runs `refmodel scoreboard` behind a pipe, for refmodel_dpi_pkg.sv. It needs only POSIX, as C99 or as C++. */

#ifndef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L
#endif
#define _DARWIN_C_SOURCE

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __cplusplus
#define EXTERN extern "C"
#else
#define EXTERN extern
#endif

EXTERN char **environ;

/* The shell splits REFMODEL into words, so that it can be a whole command. */
#define COMMAND "eval \"exec ${REFMODEL:-refmodel} scoreboard\""

enum { REQUEST_BYTES = 1 << 16, REPLY_BYTES = 1 << 16, LAST_WORDS_BYTES = 2000, BATCH_BYTES = 1 << 16 };
enum { FLAG_BYTES = 3, TIME_BYTES = 8, NOT_GIVEN = 255 };

/* Transfers go to the model in batches. Each is its tdata, then tlast, tuser and its filled lanes, then its time. */
typedef struct Stream {
  unsigned char *batch;
  size_t held, whole, room; /* bytes in the batch, those of whole transfers, and its size */
  unsigned char due[REPLY_BYTES / 2]; /* what the model expects next, each transfer followed by its mask */
  size_t due_bytes, due_used;
  int may_be_due; /* only a request can make the model expect more */
} Stream;

typedef struct Model {
  struct Model *next;
  pid_t process, parent;
  int channel;  /* a socket, since writing to a dead pipe would kill the simulator; -1 once closed */
  FILE *errors; /* the process's standard error */
  int answered, reported_failure;
  size_t unsent;
  Stream *streams;
  int stream_count;
  char block[64], requests[REQUEST_BYTES], reply[REPLY_BYTES];
} Model;

static Model *models;

/* Returns the process's status, as waitpid gives it. */
static int close_model(Model *model) {
  int status = 0;
  shutdown(model->channel, SHUT_RDWR);
  close(model->channel);
  model->channel = -1;
  while (waitpid(model->process, &status, 0) < 0 && errno == EINTR) continue;
  return status;
}

/* Leaves the cause in `reply`, which every later request then gets. */
static void explain_death(Model *model) {
  char last_words[LAST_WORDS_BYTES];
  int status = close_model(model), errors = fileno(model->errors);
  off_t length = lseek(errors, 0, SEEK_END), most = LAST_WORDS_BYTES - 1;
  ssize_t count = pread(errors, last_words, (size_t)most, length > most ? length - most : 0);
  last_words[count > 0 ? count : 0] = '\0';
  snprintf(model->reply, REPLY_BYTES, "!the model's process %s: it %s %d.\n%s%s",
           model->answered ? "died" : "did not start",
           WIFSIGNALED(status) ? "was killed by signal" : "exited with status",
           WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status), last_words,
           model->answered ? "" : "Put refmodel on the PATH, or set REFMODEL to the command that runs it.");
}

static void flush_requests(Model *model) {
  size_t sent = 0;
  while (sent < model->unsent && model->channel >= 0) {
    ssize_t count = send(model->channel, model->requests + sent, model->unsent - sent, MSG_NOSIGNAL);
    if (count >= 0) sent += (size_t)count;
    else if (errno != EINTR) explain_death(model);
  }
  model->unsent = 0;
}

static void read_reply(Model *model) {
  size_t length = 0;
  char *end = NULL;
  while (!end && length < REPLY_BYTES - 1) {
    ssize_t count = read(model->channel, model->reply + length, REPLY_BYTES - 1 - length);
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) {
      explain_death(model);
      return;
    }
    end = (char *)memchr(model->reply + length, '\n', (size_t)count);
    length += (size_t)count;
  }
  *(end ? end : model->reply + length) = '\0';
  for (char *tab = model->reply; (tab = strchr(tab, '\t'));) *tab = '\n';
  model->answered = 1;
}

/* Beats that wait for the end of their job are checked by finish(). Without it, a wrong core could pass. */
static void refuse_unfinished(void) {
  for (Model *model = models; model; model = model->next) {
    if (model->channel < 0 || model->reported_failure || model->parent != getpid()) continue;
    fflush(NULL);
    fprintf(stderr, "refmodel: the simulation ended without finish() on the %s scoreboard\n", model->block);
    _exit(1);
  }
}

/* Returns 0, or an errno. */
static int spawn(Model *model) {
  char shell[] = "sh", option[] = "-c", command[] = COMMAND;
  char *words[] = {shell, option, command, NULL};
  posix_spawn_file_actions_t actions;
  int ends[2], error;
  if (!(model->errors = tmpfile()) || socketpair(AF_UNIX, SOCK_STREAM, 0, ends)) return errno;
  fcntl(ends[0], F_SETFD, FD_CLOEXEC);
  fcntl(ends[1], F_SETFD, FD_CLOEXEC);
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(model->errors), STDERR_FILENO);
  error = posix_spawn(&model->process, "/bin/sh", &actions, NULL, words, environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (error) close(ends[0]);
  else model->channel = ends[0];
  return error;
}

/* If the process cannot start, the first reply says why. */
EXTERN void *refmodel_pipe_open(const char *block, int streams) {
  Model *model = (Model *)calloc(1, sizeof(Model));
  int error;
  if (!model || !(model->streams = (Stream *)calloc((size_t)streams, sizeof(Stream)))) abort();
  model->stream_count = streams;
  if (!models) atexit(refuse_unfinished);
  model->next = models;
  models = model;
  model->channel = -1;
  model->parent = getpid();
  snprintf(model->block, sizeof model->block, "%s", block);
  if ((error = spawn(model)))
    snprintf(model->reply, REPLY_BYTES, "!the model's process did not start: %s", strerror(error));
  return model;
}

static void write_char(Model *model, char letter) {
  if (model->unsent == REQUEST_BYTES) flush_requests(model);
  model->requests[model->unsent++] = letter;
}

static void write_text(Model *model, const char *text) {
  while (*text) write_char(model, *text++);
}

static void write_batch(Model *model, int number) {
  Stream *stream = &model->streams[number];
  char heading[32];
  if (!stream->held) return;
  snprintf(heading, sizeof heading, "transfers %d ", number);
  write_text(model, heading);
  for (size_t n = 0; n < stream->held; n++) {
    write_char(model, "0123456789abcdef"[stream->batch[n] >> 4]);
    write_char(model, "0123456789abcdef"[stream->batch[n] & 15]);
  }
  write_char(model, '\n');
  stream->held = stream->whole = 0;
}

/* Every transfer so far goes first. */
EXTERN void refmodel_pipe_send(void *handle, const char *text) {
  Model *model = (Model *)handle;
  for (int number = 0; number < model->stream_count; number++) write_batch(model, number);
  write_text(model, text);
}

static void exchange(Model *model, const char *text) {
  refmodel_pipe_send(model, text);
  write_text(model, " ?\n");
  flush_requests(model);
  if (model->channel >= 0) read_reply(model);
}

/* Ends a request with `text`, and waits for the reply. */
EXTERN const char *refmodel_pipe_ask(void *handle, const char *text) {
  Model *model = (Model *)handle;
  exchange(model, text);
  if (model->reply[0] != '+') model->reported_failure = 1;
  for (Stream *stream = model->streams; stream < model->streams + model->stream_count; stream++) {
    stream->due_bytes = stream->due_used = 0;
    stream->may_be_due = 1;
  }
  return model->reply;
}

/* Adds the lowest `count` bytes of `value` to the transfer that is being given. */
EXTERN void refmodel_pipe_add(void *handle, int number, unsigned long long value, int count) {
  Stream *stream = &((Model *)handle)->streams[number];
  if (stream->held + sizeof value > stream->room) {
    stream->room += BATCH_BYTES;
    if (!(stream->batch = (unsigned char *)realloc(stream->batch, stream->room))) abort();
  }
  for (; count > 0; count--, value >>= 8) stream->batch[stream->held++] = (unsigned char)value;
}

static int digit_value(char digit) { return digit <= '9' ? digit - '0' : digit - 'a' + 10; }

/* Comes before each transfer of an output. Returns whether the model already has something to report. */
EXTERN int refmodel_pipe_prepare(void *handle, int number) {
  Model *model = (Model *)handle;
  Stream *stream = &model->streams[number];
  char request[32];
  if (stream->due_used < stream->due_bytes || !stream->may_be_due) return 0;
  snprintf(request, sizeof request, "due %d", number);
  exchange(model, request);
  stream->due_bytes = stream->due_used = 0;
  if (model->reply[0] != '+') return 1;
  for (const char *pair = model->reply + 1; pair[0] && pair[1]; pair += 2)
    stream->due[stream->due_bytes++] = (unsigned char)(digit_value(pair[0]) << 4 | digit_value(pair[1]));
  stream->may_be_due = stream->due_bytes > 0;
  return 0;
}

static int is_unexpected(Stream *stream) {
  const unsigned char *got = stream->batch + stream->whole, *wanted = stream->due + stream->due_used;
  size_t size = stream->held - stream->whole;
  if (stream->due_used + 2 * size > stream->due_bytes) return 0;
  stream->due_used += 2 * size;
  for (size_t n = 0; n < size; n++)
    if ((got[n] ^ wanted[n]) & wanted[size + n] && (n + FLAG_BYTES < size || got[n] != NOT_GIVEN)) return 1;
  return 0;
}

/* Ends a transfer. Returns whether it differs from what is due, so that the bench can ask for the report at once. */
EXTERN int refmodel_pipe_end(void *handle, int number, int flags, unsigned long long nanoseconds) {
  Model *model = (Model *)handle;
  Stream *stream = &model->streams[number];
  int unexpected;
  refmodel_pipe_add(model, number, (unsigned)flags, FLAG_BYTES);
  unexpected = is_unexpected(stream);
  refmodel_pipe_add(model, number, nanoseconds, TIME_BYTES);
  stream->whole = stream->held;
  if (stream->held >= BATCH_BYTES) write_batch(model, number);
  return unexpected || model->channel < 0;
}

EXTERN void refmodel_pipe_close(void *handle) {
  Model *model = (Model *)handle;
  if (model->channel < 0) return;
  close_model(model);
  fclose(model->errors);
  snprintf(model->reply, REPLY_BYTES, "!this scoreboard has finished: make a new one");
}
