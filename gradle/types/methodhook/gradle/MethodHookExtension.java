package methodhook.gradle;

import org.gradle.api.Action;
import org.gradle.api.NamedDomainObjectContainer;

/** The androidMethodHook block. */
public class MethodHookExtension {
  private final NamedDomainObjectContainer<MethodHookConfig> configs;
  private boolean forceLogging;
  private boolean forceClassTransform;
  private String node = "node";

  public MethodHookExtension(NamedDomainObjectContainer<MethodHookConfig> configs) { this.configs = configs; }

  /** Each is named for a variant, a build type, a flavor or a JAR task. */
  public NamedDomainObjectContainer<MethodHookConfig> getConfigs() { return configs; }
  public void configs(Action<? super NamedDomainObjectContainer<MethodHookConfig>> action) { action.execute(configs); }

  /** Lists every hooked and skipped method. */
  public boolean getForceLogging() { return forceLogging; }
  public void setForceLogging(boolean value) { forceLogging = value; }

  /** The plugin has this key. Here it does nothing, since a task runs whenever an input has changed. */
  public boolean getForceClassTransform() { return forceClassTransform; }
  public void setForceClassTransform(boolean value) { forceClassTransform = value; }

  public String getNode() { return node; }
  public void setNode(String program) { node = program; }
}
