using Mono.Cecil;
using Mono.Cecil.Cil;

namespace DeadOrGone.Tests;

/// <summary>A folder is a namespace. The compiled code is read, since a type can be used without being named.</summary>
[Category("AnyWidth")]
public class FolderTests
{
    [Test]
    public void NoFolderOfTheCoreDependsOnOneThatDependsOnIt()
    {
        using ModuleDefinition core = ModuleDefinition.ReadModule(typeof(RunControl).Assembly.Location);
        var uses = (
            from type in core.GetTypes()
            from used in Mentions(type).SelectMany(Parts)
            let edge = (From: Outermost(type), To: Outermost(used))
            where used.Scope == core && edge.From.Namespace != edge.To.Namespace
            where IsOurs(edge.From) && IsOurs(edge.To)
            select edge
        )
            .DistinctBy(edge => (edge.From.Namespace, edge.To.Namespace))
            .ToList();
        Assert.That(uses, Has.Count.GreaterThan(10));
        // What is left when folders that use no other, or that no other uses, are taken away in turn.
        for (int removed = 1; removed > 0;)
        {
            HashSet<string> users = [.. uses.Select(edge => edge.From.Namespace)],
                used = [.. uses.Select(edge => edge.To.Namespace)];
            removed = uses.RemoveAll(edge => !users.Contains(edge.To.Namespace) || !used.Contains(edge.From.Namespace));
        }
        Assert.That(uses.Select(edge => $"{edge.From.FullName} uses {edge.To.FullName}"), Is.Empty);
    }

    private static bool IsOurs(TypeReference type) => type.Namespace.StartsWith("DeadOrGone", StringComparison.Ordinal);

    private static TypeReference Outermost(TypeReference type) =>
        type.DeclaringType is null ? type : Outermost(type.DeclaringType);

    private static IEnumerable<TypeReference?> Mentions(TypeDefinition type) =>
        [
            type.BaseType,
            .. type.Interfaces.Select(each => each.InterfaceType),
            .. type.Fields.Select(field => field.FieldType),
            .. type.Methods.SelectMany(Mentions),
            .. type.Methods.Where(method => method.HasBody).SelectMany(method => Mentions(method.Body)),
        ];

    private static IEnumerable<TypeReference> Mentions(MethodReference method) =>
        [
            method.DeclaringType,
            method.ReturnType,
            .. method.Parameters.Select(parameter => parameter.ParameterType),
            .. (method as GenericInstanceMethod)?.GenericArguments ?? [],
        ];

    private static IEnumerable<TypeReference> Mentions(MethodBody body) =>
        body
            .Instructions.SelectMany(instruction =>
                instruction.Operand switch
                {
                    TypeReference type => [type],
                    FieldReference field => [field.DeclaringType, field.FieldType],
                    MethodReference method => Mentions(method),
                    _ => [],
                }
            )
            .Concat(body.Variables.Select(variable => variable.VariableType));

    /// <summary>The plain types within an array, reference or generic type.</summary>
    private static IEnumerable<TypeReference> Parts(TypeReference? type) =>
        type switch
        {
            null or GenericParameter or FunctionPointerType => [],
            GenericInstanceType generic => generic.GenericArguments.Append(generic.ElementType).SelectMany(Parts),
            TypeSpecification wrapper => Parts(wrapper.ElementType),
            _ => [type],
        };
}
