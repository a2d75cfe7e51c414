package dev.accrete.console.http;

/** RFC 9457 problem details. */
record Problem(String type, String title, int status, String detail) {}
