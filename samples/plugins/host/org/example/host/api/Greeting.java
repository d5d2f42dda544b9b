package org.example.host.api;

/** What a plugin's entry class implements. */
public interface Greeting {
  String greet(String name);
}
